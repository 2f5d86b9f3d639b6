unit_tests += {'decoder': files(
)}
