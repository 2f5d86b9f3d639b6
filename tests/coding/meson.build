unit_tests += {'coding': files(
)}
