unit_tests += {'syntax': files(
)}
