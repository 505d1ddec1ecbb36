/* Runs a sketch on simavr's ATmega328P:  uno SKETCH.elf SECONDS [BUTTON_PRESS_SECONDS...]
 *
 * Sensor n, from 0, reads 500 + 700 n millivolts for the first second and 300 more after that.
 * Prints "SECONDS byte N" for each serial byte and "SECONDS led N" for pin 3. */
#include <stdio.h>
#include <stdlib.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

static avr_t *avr;

static void report(avr_irq_t *irq, uint32_t value, void *what) {
    printf("%.6f %s %u\n", (double)avr->cycle / avr->frequency, (char *)what, value);
}

int main(int argc, char **argv) {
    static elf_firmware_t firmware;
    if (argc < 3 || elf_read_firmware(argv[1], &firmware)) return 1;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = 16000000;
    firmware.vcc = firmware.avcc = firmware.aref = 5000;
    avr_load_firmware(avr, &firmware);
    uint32_t no_console = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), report, "byte");
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 3), report, "led");

    for (int ms = 0; ms < 1000 * atof(argv[2]); ms++) {
        for (int n = 0; n < 6; n++) {
            int millivolts = 500 + 700 * n + (ms < 1000 ? 0 : 300);
            avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + n), millivolts);
        }
        int pressed = 0;
        for (int i = 3; i < argc; i++) pressed |= ms >= 1000 * atof(argv[i]) && ms < 1000 * atof(argv[i]) + 150;
        avr_ioport_external_t button = {.name = 'D', .mask = 1 << 2, .value = !pressed << 2};
        avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &button);
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 2), !pressed);
        while (avr->cycle < 16000ULL * (ms + 1)) {
            if (avr_run(avr) == cpu_Crashed) return 2;
        }
    }
    return 0;
}
