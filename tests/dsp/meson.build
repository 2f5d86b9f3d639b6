unit_tests += {'dsp': files(
)}
