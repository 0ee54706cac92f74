#!/bin/bash
# Runs at each boot of an emulated arm64 machine; scripts/check-boot puts it there, and passes on what it asks of the emulator.
patience=900
pause=3
# shellcheck source=tests/Board/common.sh
. /check/common.sh
settings=/etc/fieldqc/fieldqc.toml
echo x >>/check/boots

emulator() { echo "EMULATOR $*"; }
picture() { sleep 30 && emulator "screendump $1.png -f png"; }
pin_is() { grep -E "^ gpio-$(($(cat /sys/class/gpio/gpiochip*/base) + $1)) .* out +$2" /sys/kernel/debug/gpio; }
horn_was_set() { grep "gpio_value: $(($(cat /sys/class/gpio/gpiochip*/base) + 4)) set $1" /sys/kernel/tracing/trace; }
offers_stick() { answer_has job 'any(.box.exportTargets[]; startswith("/media/usb-"))'; }
is_on_its_line() { status_has '.line == "line-2" and .shots == 12'; }

first_boot() {
  check "this is arm64" test "$(uname -m)" = aarch64
  check "the package installs" dpkg --install /check/fieldqc.deb
  # The emulated chip has eight lines, of which line 3 is the power button.
  sed -i 's/^\[lamps\]/&\ngreen_pin = 0\namber_pin = 1\nred_pin = 2\nhorn_pin = 4\nheartbeat_pin = 5\nhorn_active_low = true/' $settings
  systemctl stop fieldqc
  check "the lamp test drives the pins" says 'Horn, pin 4' fieldqc doctor --lamps --config $settings
  echo 1 >/sys/kernel/tracing/events/gpio/gpio_value/enable
  check "the box starts with lamps" systemctl start fieldqc
  check "and lights green" soon pin_is 0 hi
  check "the active-low horn is set high" horn_was_set 1
  check "and never low, not for a moment" not horn_was_set 0
  systemctl reboot
}

second_boot() {
  check "the first boot ran to its end" grep '^horn_active_low' $settings
  check "the box comes up by itself" soon status_has '.shots == 0 and .openAlerts == []'
  check "the kiosk's browser reaches the box" soon browser_is_connected
  picture waiting
  check "the lamps work from inside the hardened service" soon answer_has job '.lamps == "Working"'
  check "green is lit" soon pin_is 0 hi
  check "the heartbeat is on" soon pin_is 5 hi
  check "and off" soon pin_is 5 lo
  check "a lamp test beside the running box says why not" says 'stop it first' fieldqc doctor --lamps --config $settings

  check "the next line is started" act next-line '{"name": "line-2"}'
  cp /check/line/plan/* /srv/fieldqc/plan
  cp /check/line/shots/* /srv/fieldqc/shots
  check "it takes a line and makes a model" soon status_has '.shots == 12 and .model.shotsBehind == 0'
  picture line

  for stick in fat exfat; do
    emulator "device_add usb-storage,id=stick,drive=$stick"
    check "the $stick stick is offered on the screen" soon offers_stick
    check "it takes an export" act export "{\"target\": \"$(echo /media/usb-*)\"}"
    emulator "device_del stick"
    check "pulled out, it is no longer offered" soon not offers_stick
    check "and leaves no folder" soon test ! -e /media/usb-sda1 -a ! -e /media/usb-sda
  done

  cp $settings /check/good.toml
  echo 'evry_shots = 5' >>$settings
  rm /var/lib/fieldqc/.last-good.toml
  systemctl restart fieldqc
  check "wrong settings are on the screen" says evry_shots curl -sS $screen
  picture standby
  cp /check/good.toml $settings
  check "mended, the line is back" soon is_on_its_line

  systemctl kill --signal=KILL fieldqc-kiosk
  sleep 5
  check "the kiosk comes back when it is killed" soon browser_is_connected
  check "the box has never been restarted" test "$(unit NRestarts)" = 0
  check "the clock is set from the screen" act clock '{"time": "2031-05-06T07:00:00Z"}'
  check "and the real-time clock with it" test "$(date -u +%F) $(cat /sys/class/rtc/rtc0/date)" = "2031-05-06 2031-05-06"
  printf '[Service]\nRestart=no\n' | install -D /dev/stdin /run/systemd/system/fieldqc.service.d/stay-down.conf
  systemctl daemon-reload
  echo 1 >/sys/kernel/tracing/events/gpio/gpio_value/enable
  kill -KILL "$(unit MainPID)"
  check "the box is killed" soon says failed unit ActiveState
  check "and its horn is switched off after it" horn_was_set 1
  check "the package asks for a watchdog of 14 s" says RuntimeWatchdogSec=14 systemd-analyze cat-config systemd/system.conf
  check "systemd feeds the hardware watchdog" says 2min systemctl show --property RuntimeWatchdogUSec
  sync
  echo "Hanging the kernel"
  sleep 1
  echo c >/proc/sysrq-trigger
}

third_boot() {
  check "the hardware watchdog has reset the machine, and the box is on its line again" soon is_on_its_line
  check "with the kiosk" soon browser_is_connected
  check "and the log of the boot before" says 'record 112' journalctl --boot=-1 -u fieldqc
  check "doctor finds NEON and the chip" grep -zP '(?s)NEON.*gpiochip0.*Sustains' <(fieldqc doctor --folder /var/tmp --config $settings)
  trap '' TERM
  check "the screen asks for a shutdown" act shut-down '{}'
  echo "All passed"
}

case $(wc -l </check/boots) in
1) first_boot ;;
2) second_boot ;;
3) third_boot ;;
*) fail "the machine has been reset once too often" ;;
esac
