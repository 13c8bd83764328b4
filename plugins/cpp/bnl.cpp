// Block-nested loops as a skyproof plug-in: c++ -std=c++17 -O2 -o bnl bnl.cpp
//
// A request has no white space between its tokens, and in the grouped problem no name occurs twice. So a few string
// searches can stand in for a JSON library.

#include <chrono>
#include <cstdint>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

// A stream that begins at the value of the field.
std::istringstream field(const std::string& request, const std::string& name) {
    const size_t at = request.find('"' + name + "\":");
    if (at == std::string::npos) throw std::runtime_error("the request has no " + name);
    return std::istringstream(request.substr(at + name.size() + 3));
}

size_t number(const std::string& request, const std::string& name) {
    size_t value = 0;
    field(request, name) >> value;
    return value;
}

std::string text(const std::string& request, const std::string& name) {
    std::string value;
    field(request, name) >> std::quoted(value);
    return value;
}

std::vector<size_t> numbers(const std::string& request, const std::string& name) {
    std::vector<size_t> values;
    auto in = field(request, name);
    char mark;
    for (size_t value; in >> mark && mark != ']' && in >> value;) values.push_back(value);
    return values;
}

template <typename Cell>
struct Matrix {
    size_t columns = 0;
    std::vector<Cell> cells;

    void read(const std::string& path, size_t rows, size_t width) {
        columns = width;
        cells.resize(rows * columns);
        std::ifstream file(path, std::ios::binary);
        if (!file.read(reinterpret_cast<char*>(cells.data()), cells.size() * sizeof(Cell))) {
            throw std::runtime_error("cannot read " + path);
        }
    }

    Cell at(size_t row, size_t column) const { return cells[row * columns + column]; }
};

struct Table {
    size_t rows = 0;
    Matrix<uint32_t> keys;
    Matrix<double> values;
};

// Adds the row to the window unless one there dominates it, and removes those that it dominates.
void offer(const Table& table, const std::vector<size_t>& columns, size_t row, bool move_to_front,
           std::vector<size_t>& window, uint64_t& tests) {
    for (size_t place = 0; place < window.size();) {
        bool better = false, worse = false;
        for (size_t column : columns) {
            better |= table.values.at(row, column) < table.values.at(window[place], column);
            worse |= table.values.at(row, column) > table.values.at(window[place], column);
        }
        ++tests;
        if (worse && !better) {
            if (move_to_front) std::swap(window[0], window[place]);
            return;
        } else if (better && !worse) {
            window[place] = window.back();
            window.pop_back();
        } else {
            ++place;
        }
    }
    window.push_back(row);
}

void answer(const Table& table, const std::string& request) {
    const auto group_by = numbers(request, "group_by"), columns = numbers(request, "skyline_of");
    const bool move_to_front = field(request, "move_to_front").peek() == 't';

    const auto started = std::chrono::steady_clock::now();
    std::map<std::vector<uint32_t>, std::vector<size_t>> windows;
    std::vector<uint32_t> group(group_by.size());
    uint64_t tests = 0;
    for (size_t row = 0; row < table.rows; ++row) {
        for (size_t at = 0; at < group.size(); ++at) group[at] = table.keys.at(row, group_by[at]);
        offer(table, columns, row, move_to_front, windows[group], tests);
    }
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - started;

    std::cout << R"({"seconds":)" << took.count() << R"(,"counters":{"dominance_tests":)" << tests << R"(},"results":[)";
    const char* comma = "";
    for (const auto& [key, window] : windows) {
        for (size_t row : window) {
            std::cout << comma << row;
            comma = ",";
        }
    }
    std::cout << "]}" << std::endl;
}

int main() {
    std::ios::sync_with_stdio(false);
    Table table;
    for (std::string request; std::getline(std::cin, request);) {
        if (text(request, "request") == "prepare") {
            table.rows = number(request, "rows");
            table.keys.read(text(request, "keys"), table.rows, number(request, "key_columns"));
            table.values.read(text(request, "values"), table.rows, number(request, "value_columns"));
            std::cout << "{}" << std::endl;
        } else {
            answer(table, request);
        }
    }
}
