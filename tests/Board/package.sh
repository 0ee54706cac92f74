#!/bin/bash
# Runs inside a freshly booted Debian with no .NET and no network; scripts/check-package puts it there.
# shellcheck source=tests/Board/common.sh
. /check/common.sh
export DEBIAN_FRONTEND=noninteractive
settings=/etc/fieldqc/fieldqc.toml
password='pa$$ "w0rd"\;'

install_packages() { apt-get install -y --no-install-recommends "$@"; }
ftp() { curl -sS -m 60 --user "recorder:$password" "$@"; }
smb() { smbclient "//127.0.0.1/$1" --user recorder --password "$password" --command "$2"; }
listens() { (exec 3<>"/dev/tcp/127.0.0.1/$1"); }
shot() { echo /tmp/line/shots/*"$1".sgy; }
whole_line() { status_has '.line == "line-1" and .shots == 12 and .model.shotsBehind == 0'; }

echo "== Installing"
check "there is no .NET" not command -v dotnet
check "the first release installs" install_packages /check/released.deb
fieldqc simulate --out /tmp/old --shots 8 --channels 24 --samples 300 >/dev/null 2>&1
cp /tmp/old/shots/* /srv/fieldqc/shots
check "and takes a line" soon status_has '.shots == 8 and .model.shotsBehind == 0'
check "this package installs over it" install_packages --reinstall /check/fieldqc.deb
check "and has that line, whole" soon status_has '.shots == 8 and .traces == 8 * 24 and .model != null and .toDo == []'
check "which it exports" act export '{"target": "/var/lib/fieldqc/line-1/exports"}'
dpkg --purge fieldqc >/dev/null && rm -rf /var/lib/fieldqc /srv/fieldqc
check "the package installs afresh" install_packages /check/fieldqc.deb
check "the service is ready, and waits for shots with no alert" status_has '.shots == 0 and .openAlerts == []'
check "it runs as its own user, under a system call filter" \
  grep -zP "Uid:\t$(id -u fieldqc)\t(?s).*CapBnd:\t0+\n.*NoNewPrivs:\t1\nSeccomp:\t2" "/proc/$(unit MainPID)/status"
check "it sees the watched folder read-only" says 'Read-only' nsenter -m -t "$(unit MainPID)" touch /srv/fieldqc/shots/x
check "the notices name the runtime and the libraries" grep -zP '(?s)NETCore.*LiteDB.*Tomlyn' /usr/share/doc/fieldqc/THIRD-PARTY-NOTICES
check "doctor measures it" says Sustains: fieldqc doctor --folder /var/tmp --config $settings
install -m 600 /dev/null /dev/gpiochip0
echo 'lamps.red_pin = 4' >/tmp/lamps.toml
check "and survives a GPIO chip that its user cannot open" \
  says 'gpio group' setpriv --reuid=nobody --regid=nogroup --clear-groups fieldqc doctor --lamps --config /tmp/lamps.toml
rm /dev/gpiochip0
fieldqc simulate --out /tmp/line --shots 12 --channels 48 --samples 300 >/dev/null 2>&1

echo "== A cable with no DHCP"
ip_is() { answer_has board "any(.ports[]; .name == \"eth0\" and (.state | startswith(\"$1\")))"; }
check "NetworkManager installs" install_packages network-manager iproute2
ip link add eth0 type veth peer name recorder && ip link set recorder up
nmcli device set eth0 managed yes
nmcli connection add type ethernet con-name wired ifname eth0 >/dev/null
check "the port gets a link-local address, which the screen shows" soon ip_is 169.254.
cabled=$SECONDS

echo "== Drop boxes"
check "without Samba, switching it on says what to install" says 'apt install' fieldqc-dropbox on smb
check "the servers install" install_packages samba vsftpd libpam-pwdfile openssl smbclient
systemctl start fieldqc-smb fieldqc-ftp
check "neither starts without a password" test "$(fieldqc-dropbox status)" = $'smb: inactive\nftp: inactive'
check "a short password is refused" not fieldqc-dropbox on ftp <<<"short"
check "FTP is switched on" fieldqc-dropbox on ftp <<<"$password"
check "SMB is switched on, and gives an address" says '\\169.254.' fieldqc-dropbox on smb <<<"$password"
check "the screen shows both as on" answer_has board 'all(.dropBoxes[]; .state == "on")'
check "FTP refuses a wrong password" says 530 ftp --user recorder:something ftp://127.0.0.1/
check "FTP refuses anonymous" says 530 curl -sS ftp://127.0.0.1/
check "SMB refuses a wrong password" says LOGON_FAILURE smbclient //127.0.0.1/shots --user recorder%something --command ls
check "SMB refuses a guest" says NT_STATUS_ smbclient //127.0.0.1/shots --no-pass --command ls
check "the plan arrives by SMB" smb plan 'lcd /tmp/line/plan; prompt; mput *'
check "and is used" soon status_has '.plannedShots == 12'
check "shots arrive by FTP" ftp -T "{$(shot 101),$(shot 102)}" ftp://127.0.0.1/shots/
check "slowly, into a new folder" ftp --limit-rate 20k --ftp-create-dirs -T "$(shot 103)" ftp://127.0.0.1/shots/day-1/
check "in ASCII mode" ftp --quote '+TYPE A' -T "$(shot 104)" ftp://127.0.0.1/shots/
check "by SMB" smb shots "put $(shot 105) 105.sgy; mkdir day-2; put $(shot 106) day-2/106.sgy"
check "and under a temporary name" smb shots "put $(shot 107) 107.tmp; rename 107.tmp 107.sgy"
check "all seven are taken whole" \
  soon status_has '.shots == 7 and .traces == 7 * 48 and all(.openAlerts[]; .kind != "intake" or .state == "returned")'
check "the recorder can delete its files" smb shots 'del 105.sgy'
as_xp() {
  smbclient //127.0.0.1/shots --user recorder --password "$password" --command ls --max-protocol NT1 \
    --option 'client min protocol = NT1' --option 'client ntlmv2 auth = no'
}
check "a client that speaks as Windows XP does is refused" not as_xp
sed -i 's/^;server min/server min/' /etc/fieldqc/smb.conf && systemctl restart fieldqc-smb
check "with the first of the two marked lines too" not as_xp
sed -i 's/^;ntlm/ntlm/' /etc/fieldqc/smb.conf && systemctl restart fieldqc-smb
check "and is let in with both" as_xp

echo "== A line"
cp /tmp/line/shots/* /srv/fieldqc/shots
check "the line is finished with a model" soon whole_line
mkdir -p /media/stick && mount -t tmpfs -o "uid=$(id -u fieldqc)" stick /media/stick
check "it exports to a stick that was mounted after it started" act export '{"target": "/media/stick"}'
check "the export has the report and the model" ls /media/stick/*/report.html /media/stick/*/velocity.csv
check "a refined model can be made" act refine '{"method": "dix", "start": "live"}'
check "and is stored" soon test -e /var/lib/fieldqc/line-1/models/0001.model

echo "== Sticks that cannot be used"
# A container has no USB, so blkid is made to find a file system on a device that is not there.
plug_in() {
  printf '#!/bin/sh\necho %s\n' "$1" | install /dev/stdin /usr/local/sbin/blkid
  /usr/libexec/fieldqc/usb-stick mount sdz1 && test ! -e /media/usb-sdz1
}
check "a stick from a Mac is not mounted" plug_in apfs
check "and the box says why" soon alert_says 'formatted as apfs'
check "nor is an NTFS one that the kernel refuses" plug_in ntfs
cause='kernel has no driver' && grep -qw ntfs3 /proc/filesystems && cause='was not closed'
check "and the box says why" soon alert_says "$cause"
/usr/libexec/fieldqc/usb-stick unmount sdz1 && rm /usr/local/sbin/blkid
check "the notice ends when it is pulled" soon not alert_says 'USB stick'

echo "== The clock, beside timesyncd"
# The clock is the host's. CAP_SYS_TIME is bit 25, and without it nothing in here can set that.
check "this container cannot set the clock" test $((0x$(sed -n 's/^CapBnd:\t//p' /proc/1/status) >> 25 & 1)) = 0
printf '[Unit]\nConditionCapability=\nConditionVirtualization=\n[Service]\nAmbientCapabilities=\n' |
  install -D -m 644 /dev/stdin /etc/systemd/system/systemd-timesyncd.service.d/container.conf
check "timesyncd installs" install_packages systemd-timesyncd
stamp=/var/lib/systemd/timesync/clock
is_syncing() { [ "$(systemctl is-active systemd-timesyncd) $(systemctl is-enabled systemd-timesyncd)" = "active enabled" ]; }
set_clock() { act clock "{\"time\": \"$(date -u +%FT%TZ)\"}"; }
check "and runs" soon is_syncing
kernel_refused() { [ "$(journalctl --unit systemd-timedated | grep -c 'Failed to set local time')" = "$1" ]; }
for try in 1 2 3 4 5 6; do check "request $try to set the clock is refused here" not set_clock; done
check "each got past timesyncd, as far as the kernel" soon kernel_refused 6
check "and it runs again" is_syncing
# From here on the time is taken as set, so that what follows that is done too.
ln -s /usr/bin/true /usr/local/bin/timedatectl
touch --date '+1 year' $stamp
check "a clock that was a year ahead is set back" set_clock
check "and timesyncd's stamp with it" test "$(stat -c %Y $stamp)" -le $(($(date +%s) + 1))
check "and timesyncd runs again" is_syncing
rm /usr/local/bin/timedatectl

echo "== The kiosk"
idle=$SECONDS
read -ra recommended <<<"$(dpkg-deb --field /check/fieldqc.deb Recommends | tr -d ,)"
check "the recommended packages install" install_packages "${recommended[@]}"
# A container has no display, and cannot give Chromium the namespaces of its sandbox.
# shellcheck disable=SC2016
echo 'CHROMIUM_FLAGS="$CHROMIUM_FLAGS --no-sandbox --disable-gpu"' >/etc/chromium.d/container
systemd-run --quiet --unit=kiosk --uid=fieldqc-kiosk -p SupplementaryGroups=fieldqc -p RuntimeDirectory=fieldqc-kiosk \
  -E XDG_RUNTIME_DIR=/run/fieldqc-kiosk -E WLR_BACKENDS=headless -E WLR_RENDERER=pixman /usr/libexec/fieldqc/kiosk
check "cage starts, and its browser reaches the box" soon browser_is_connected
systemctl stop kiosk

echo "== Faults"
while [ $((SECONDS - idle)) -lt $((2 * 30)) ]; do sleep 1; done
check "twice the watchdog's limit passes idle with no restart" test "$(unit NRestarts)" = 0
kill -STOP "$(unit MainPID)"
check "a frozen box is restarted, and says so" soon alert_says 'restarted by itself'
check "by the watchdog" says 'Watchdog timeout' journalctl -u fieldqc
check "with its line" soon whole_line

cp $settings /tmp/good.toml
echo 'evry_shots = 5' >>$settings
systemctl restart fieldqc
check "wrong settings give an alarm with the line number, and the line goes on" soon alert_says "line $(wc -l <$settings): unknown key"
rm /var/lib/fieldqc/.last-good.toml
systemctl restart fieldqc
check "with no good ones to fall back on, the screen says why" says evry_shots curl -sS $screen
check "and so does systemctl" says evry_shots unit StatusText
sed 's/^#alerts.no_shot_minutes = 15/alerts.no_shot_minutes = 15/' /tmp/good.toml >$settings
check "mending the file is enough" soon whole_line

systemctl stop fieldqc
cp -a /var/lib/fieldqc /tmp/jobs
mount -t tmpfs -o size=32M small /var/lib/fieldqc && cp -a /tmp/jobs/. /var/lib/fieldqc
cat /dev/zero >/var/lib/fieldqc/filler 2>/dev/null
check "it starts on a full disk" systemctl start fieldqc
check "and says that it is full" soon alert_says disk
sleep $((30 + 10))
check "and is not taken for hung" test "$(unit NRestarts) $(unit ActiveState)" = "0 active"
systemctl stop fieldqc && umount /var/lib/fieldqc && systemctl start fieldqc

echo "== The next line, an upgrade, removal"
check "the next line is started from the screen" act next-line '{"name": "line-2"}'
cp $settings /tmp/edited.toml
is_kept() {
  cmp $settings /tmp/edited.toml && status_has '.line == "line-2" and .shots == 0' &&
    soon smb shots ls && soon ftp ftp://127.0.0.1/shots/ && fieldqc status --job /var/lib/fieldqc/line-1 --json | jq -e '.shots == 12'
}
dpkg-deb --raw-extract /check/fieldqc.deb /tmp/newer
sed -i 's/^Version: .*/&+1/' /tmp/newer/DEBIAN/control
dpkg-deb -Znone --build /tmp/newer /tmp/newer.deb >/dev/null
check "an upgrade installs" dpkg --install /tmp/newer.deb
check "and keeps settings, jobs, the current line and the drop boxes" is_kept
check "the set-up is changed from the screen" act setup '{"values": {"crew": "hammer"}}'
check "and the box comes up with it" soon answer_has setup '.isPending == false and .fields[0].value == "hammer"'
mount -t tmpfs -o "uid=$(id -u fieldqc)" stick /media/stick
echo other >/srv/fieldqc/shots/notes.txt
check "a finished line is copied to a stick" act lines/copy '{"name": "line-1", "target": "/media/stick"}'
check "with checksums that hold" bash -c 'cd /media/stick/line-1-copy-* && sha256sum --check --quiet SHA256SUMS && ls records/*112.sgy'
check "it is removed" act lines/remove '{"name": "line-1"}'
check "with its records" test ! -e /var/lib/fieldqc/line-1 -a -z "$(find /srv/fieldqc/shots -name '*.sgy')"
check "and nothing else" ls /srv/fieldqc/shots/notes.txt
check "only the box's user can reach the helper" test "$(stat -c '%U %a' /run/fieldqc-helper.socket)" = "fieldqc 600"
cp -r /media/stick/line-1-copy-*/job /var/lib/fieldqc/line-1
check "the link-local address has outlasted DHCP's usual 45 s" test $((SECONDS - cabled)) -gt 60 -a -n "$(ip_is 169.254.)"
read -ra fixed <<<"$(fieldqc doctor --folder /var/tmp | sed -n 's/.*For a fixed address: sudo //p')"
check "doctor's command for a fixed address runs" "${fixed[@]}"
nmcli connection up recorder >/dev/null
check "and gives that address" soon ip_is 192.168.7.2
check "the package is removed" dpkg --remove fieldqc
for port in 8080 21 445; do check "port $port is closed" not listens $port; done
check "it installs again" dpkg --install /tmp/newer.deb
check "and has kept the same" is_kept
check "a drop box is switched off" fieldqc-dropbox off ftp
check "and is closed" not listens 21
check "the package is purged" dpkg --purge fieldqc
check "jobs and shots outlast that" ls /var/lib/fieldqc/line-1/journal /srv/fieldqc/shots/notes.txt
check "settings and passwords do not" test ! -e /etc/fieldqc -a ! -e /var/lib/fieldqc-dropbox
install_packages /check/fieldqc.deb >/dev/null 2>&1
trap '' TERM
check "the screen asks for a shutdown" act shut-down '{}'
echo "All passed"
