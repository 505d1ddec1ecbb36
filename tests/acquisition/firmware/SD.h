// Stands in for Arduino's SD library. The card holds DATA001.TXT, is slow to flush, and echoes what is done
// to it as comments on the serial port.
#include <Arduino.h>

const int FILE_WRITE = 1;

struct File {
  bool isOpen = false;
  operator bool() const { return isOpen; }
  size_t println(const char *text) { return Serial.print("#row ") + Serial.println(text); }
  void flush() { delay(150); }
  void close() { isOpen = false; }
};

struct {
  bool begin(uint8_t) { return true; }
  void end() {}
  bool exists(const char *name) { return strcmp(name, "DATA001.TXT") == 0; }
  File open(const char *name, int) {
    Serial.print("#open ");
    Serial.println(name);
    File file;
    file.isOpen = true;
    return file;
  }
} SD;
