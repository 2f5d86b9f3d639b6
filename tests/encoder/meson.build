unit_tests += {'encoder': files(
)}
