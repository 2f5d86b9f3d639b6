unit_tests += {'bounded': files(
  'damage_test.cpp',
  'distribution_test.cpp',
  'packet_damage_test.cpp',
  'round_trip_test.cpp',
)}
