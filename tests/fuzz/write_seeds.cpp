// Writes the seeds of a target into a folder.

#include <filesystem>
#include <fstream>
#include <iostream>

#include "base/status.h"
#include "fuzz/targets.h"

int main(int count, char** arguments) {
  for (const tesela::fuzz::Target& target : tesela::fuzz::kTargets) {
    if (count != 3 || std::string_view(target.name) != arguments[1]) continue;
    int number = 0;
    for (const tesela::Bytes& seed : target.seeds()) {
      std::ofstream file(std::filesystem::path(arguments[2]) / tesela::concat("seed-", number++),
                         std::ios::binary);
      file.write(reinterpret_cast<const char*>(seed.data()), std::ssize(seed));
      tesela::fuzz::require(file.flush().good(), "the folder can be written");
    }
    return 0;
  }
  std::cerr << "usage: write_seeds TARGET FOLDER\n";
  return 2;
}
