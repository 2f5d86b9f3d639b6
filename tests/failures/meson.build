# A program of its own, since it replaces the allocator.
unit_tests += {'failures': files('injection.cpp', 'resources_test.cpp')}
