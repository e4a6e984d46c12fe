# Chooses a slot. No update replaces this script, so all else is left to the slot's /boot/slot.scr.
#
# RAUC's variables fill one sector, which is written whole or not at all. U-Boot's own environment
# is never written.

part start ${devtype} ${devnum} boot-state state_sector
${devtype} dev ${devnum}
${devtype} read ${stateaddr} ${state_sector} 1
if env import -c ${stateaddr} 0x200 BOOT_ORDER BOOT_A_LEFT BOOT_B_LEFT; then true; else
  echo "The boot state is damaged; trying both slots"
  setenv BOOT_ORDER "A B"
  setenv BOOT_A_LEFT 3
  setenv BOOT_B_LEFT 3
fi

setenv slot
for one in ${BOOT_ORDER}; do
  if test -z "${slot}"; then
    if test "${one}" = A -a "0${BOOT_A_LEFT}" != 00; then
      setexpr BOOT_A_LEFT ${BOOT_A_LEFT} - 1
      setenv slot A
      setenv slot_partition 3
    elif test "${one}" = B -a "0${BOOT_B_LEFT}" != 00; then
      setexpr BOOT_B_LEFT ${BOOT_B_LEFT} - 1
      setenv slot B
      setenv slot_partition 4
    fi
  fi
done

# Nobody is there to help, so it never gives up.
if test -z "${slot}"; then
  echo "No slot has an attempt left; starting over"
  test -n "${BOOT_ORDER}" || setenv BOOT_ORDER "A B"
  setenv BOOT_A_LEFT 3
  setenv BOOT_B_LEFT 3
fi

env export -c -s 0x200 ${stateaddr} BOOT_ORDER BOOT_A_LEFT BOOT_B_LEFT
${devtype} write ${stateaddr} ${state_sector} 1

if test -n "${slot}"; then
  echo "Booting slot ${slot}"
  load ${devtype} ${devnum}:${slot_partition} ${slotscriptaddr} /boot/slot.scr && source ${slotscriptaddr}
fi
reset
