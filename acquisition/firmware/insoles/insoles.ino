// Kinelab insoles: six force-sensing resistors on A0-A5 of an Arduino Uno, sampled at 100 Hz.
// The wiring and the line protocol are described in docs/devices.md.

// Set to 1 to log to an SD card as well, with a record button and an LED. Needs the SD library.
#ifndef USE_SD
#define USE_SD 0
#endif

#include <util/crc16.h>
#if USE_SD
#include <SD.h>
#endif

const uint8_t SENSORS = 6;
const uint8_t RATE_HZ = 100;
const long BAUD = 115200;
const char HEADER[] = "H,1,100,1023,counts";  // Protocol version, rate, full scale, unit.

struct Sample {
  uint16_t count;
  uint32_t timeUs;
  uint16_t values[SENSORS];
};

// A timer samples into this queue, because an SD card can hold up the loop for 200 ms.
const uint8_t QUEUE_SIZE = 24;
Sample queue[QUEUE_SIZE];
volatile uint8_t queueHead = 0;
volatile uint8_t queueTail = 0;

// The six conversions take 0.7 ms; micros() keeps time as long as an interrupt stays under 1 ms.
ISR(TIMER1_COMPA_vect) {
  static uint16_t count = 0;
  Sample &sample = queue[queueHead];
  sample.count = count++;  // A sample that finds the queue full still counts, so the host sees the loss.
  sample.timeUs = micros();
  for (uint8_t i = 0; i < SENSORS; i++) {
    sample.values[i] = analogRead(A0 + i);
  }
  uint8_t next = (queueHead + 1) % QUEUE_SIZE;
  if (next != queueTail) {
    queueHead = next;
  }
}

bool takeSample(Sample &sample) {
  noInterrupts();
  bool waiting = queueTail != queueHead;
  if (waiting) {
    sample = queue[queueTail];
    queueTail = (queueTail + 1) % QUEUE_SIZE;
  }
  interrupts();
  return waiting;
}

void sendLine(const char *body) {
  uint16_t crc = 0xFFFF;
  for (const char *c = body; *c; c++) {
    crc = _crc_xmodem_update(crc, *c);
  }
  char ending[8];
  snprintf_P(ending, sizeof ending, PSTR("*%04X\r\n"), crc);
  Serial.write('$');
  Serial.write(body);
  Serial.write(ending);
}

#if USE_SD
const uint8_t BUTTON_PIN = 2;
const uint8_t LED_PIN = 3;  // The board's own LED shares pin 13 with the card's clock.
const uint8_t CARD_PIN = 10;
const uint8_t DEBOUNCE_SAMPLES = 5;

File logFile;
bool cardFailed = false;
uint16_t nextCount;

// Each run gets a file of its own, so that no run is appended to another.
void startLog(uint16_t count) {
  SD.end();  // The card may have been taken out since the last run.
  if (SD.begin(CARD_PIN)) {
    char name[12];
    for (int run = 1; run <= 999; run++) {
      snprintf_P(name, sizeof name, PSTR("DATA%03d.TXT"), run);
      if (!SD.exists(name)) {
        logFile = SD.open(name, FILE_WRITE);
        break;
      }
    }
  }
  cardFailed = !logFile;
  nextCount = count;
}

void writeLog(uint16_t count, const char *values) {
  // The file has no time column, so a sample lost to a slow card is replaced by the next one.
  do {
    cardFailed = logFile.println(values) == 0;
  } while (nextCount++ != count && !cardFailed);
  if (cardFailed) {
    logFile.close();
  } else if (count % RATE_HZ == 0) {
    logFile.flush();  // A power cut then costs at most a second.
  }
}

void serveCard(uint16_t count, const char *values) {
  static uint8_t pressedFor = 0;
  pressedFor = digitalRead(BUTTON_PIN) == LOW ? min(pressedFor + 1, DEBOUNCE_SAMPLES + 1) : 0;
  if (pressedFor == DEBOUNCE_SAMPLES && logFile) {
    logFile.close();
  } else if (pressedFor == DEBOUNCE_SAMPLES) {
    startLog(count);
  }
  if (logFile) {
    writeLog(count, values);
  }
  digitalWrite(LED_PIN, cardFailed ? count / 10 % 2 : bool(logFile));
}
#endif

void setup() {
  Serial.begin(BAUD);
#if USE_SD
  pinMode(BUTTON_PIN, INPUT_PULLUP);
  pinMode(LED_PIN, OUTPUT);
#endif
  noInterrupts();
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11);  // Restart at OCR1A, counting at an eighth of the CPU's clock.
  OCR1A = F_CPU / 8 / RATE_HZ - 1;
  TCNT1 = 0;
  TIMSK1 = _BV(OCIE1A);
  interrupts();
}

void loop() {
  Sample sample;
  if (!takeSample(sample)) {
    return;
  }
  if (sample.count % RATE_HZ == 0) {
    sendLine(HEADER);  // Repeated for a host that joins without resetting the board.
  }
  char body[56];
  char *values = body + snprintf_P(body, sizeof body, PSTR("D,%u,%lu,"), sample.count, sample.timeUs);
  const uint16_t *v = sample.values;
  sprintf_P(values, PSTR("%u,%u,%u,%u,%u,%u"), v[0], v[1], v[2], v[3], v[4], v[5]);
  sendLine(body);
#if USE_SD
  serveCard(sample.count, values);
#endif
}
