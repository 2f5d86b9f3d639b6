# A program of its own, since it replaces the allocator.
unit_tests += {'failures': files('hoarding_test.cpp', 'injection.cpp', 'resources_test.cpp')}
