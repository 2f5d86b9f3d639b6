unit_tests += {'vector_forms': files('vector_forms_test.cpp')}
