unit_tests += {'api': files(
)}
