unit_tests += {'bitstream': files(
)}
