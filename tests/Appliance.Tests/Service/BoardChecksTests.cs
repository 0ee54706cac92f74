using Field.Appliance.Pipeline;
using Field.Appliance.Service;
using Field.Appliance.Tests.Commands;

namespace Field.Appliance.Tests.Service;

public sealed class BoardChecksTests
{
    private static readonly DateTime Today = new(2026, 3, 4, 5, 6, 0, DateTimeKind.Utc);

    [Fact]
    public void A_sound_board_gets_no_advice() => Assert.Equal(
        [
            "Vectors: 128 bits, NEON", "Disk: 50.0 GB free, ext4", "Temperature: 61 °C",
            "Clock: 2026-03-04 05:06 UTC, from a real-time clock",
        ],
        new[]
        {
            BoardChecks.Vectors(128, isNeon: true), BoardChecks.Disk(50_000_000_000, "ext4"), BoardChecks.Temperature(61.2),
            BoardChecks.Clock(Today, wasKept: true),
        }.Select(check => $"{check}"));

    [Fact]
    public void What_would_slow_the_box_or_lose_a_job_is_a_warning() => Assert.All(
        [
            BoardChecks.Vectors(null, isNeon: false), BoardChecks.Disk(1_000_000_000, "ext4"), BoardChecks.Disk(50_000_000_000, "tmpfs"),
            BoardChecks.Disk(50_000_000_000, "exfat"), BoardChecks.Temperature(82), BoardChecks.Supply(isLow: true),
            BoardChecks.Clock(DateTime.UnixEpoch, wasKept: true), BoardChecks.Clock(Today, wasKept: false),
        ],
        check => Assert.Contains("  Warning: ", $"{check}"));

    [Fact]
    public void A_missing_chip_is_a_fault_only_where_pins_are_set()
    {
        static string None() => throw new IOException("this machine has no GPIO chip");
        Assert.Equal(new BoardCheck("GPIO", "this machine has no GPIO chip"), BoardChecks.Gpio(new(), None));
        Assert.True(BoardChecks.Gpio(new() { RedPin = 4 }, None).IsFault);
        Assert.False(BoardChecks.Gpio(new() { RedPin = 4 }, () => "pinctrl-rp1").IsFault);
    }

    [Theory]
    [InlineData("rpi_volt", "1\n", true, true)]
    [InlineData("rpi_volt", "0\n", false, false)]
    [InlineData("pwmfan", "1\n", null, true)]
    public void The_supply_and_the_clock_are_read_from_the_kernel(string monitor, string flag, bool? isLow, bool wasKept)
    {
        using JobScratch sys = new();
        Directory.CreateDirectory(sys["class/0"]);
        File.WriteAllText(sys["class/0/name"], $"{monitor}\n");
        File.WriteAllText(sys["class/0/in0_lcrit_alarm"], flag);
        File.WriteAllText(sys["class/0/hctosys"], flag);
        Assert.Equal((isLow, wasKept), (BoardReadings.IsUnderVoltage(sys["class"]), BoardReadings.WasClockKept(sys["class"])));
    }
}
