using Field.Appliance.Hardware;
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
            BoardChecks.Clock(Today, ClockState.Kept),
        }.Select(check => $"{check}"));

    [Fact]
    public void What_would_slow_the_box_or_lose_a_job_is_a_warning() => Assert.All(
        [
            BoardChecks.Vectors(null, isNeon: false), BoardChecks.Disk(1_000_000_000, "ext4"), BoardChecks.Disk(50_000_000_000, "tmpfs"),
            BoardChecks.Disk(50_000_000_000, "exfat"), BoardChecks.Temperature(82), BoardChecks.Supply(isLow: true),
            BoardChecks.Clock(DateTime.UnixEpoch, ClockState.Kept), BoardChecks.Clock(Today, ClockState.None),
            BoardChecks.Clock(Today, ClockState.Lost), BoardChecks.Clock(Today, ClockState.NoBattery),
            BoardChecks.Network([new("eth0", IsConnected: true, null)]),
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
    [InlineData("rpi_volt", "1", true)]
    [InlineData("rpi_volt", "0", false)]
    [InlineData("pwmfan", "1", null)]
    public void The_supply_is_read_from_the_kernel(string monitor, string flag, bool? isLow)
    {
        using JobScratch sys = Device(("name", monitor), ("in0_lcrit_alarm", flag));
        Assert.Equal(isLow, BoardReadings.IsUnderVoltage(sys["class"]));
    }

    [Theory]
    [InlineData("0", "1790000000", "", "None")]
    [InlineData("1", "312", "", "Lost")]
    [InlineData("1", "1790000000", "5128", "NoBattery")]
    [InlineData("1", "1790000000", "2950000", "Kept")]
    [InlineData("1", "1790000000", "", "Kept")]
    public void A_clock_that_set_the_time_may_still_have_lost_it(string wasUsed, string seconds, string microvolts, string state)
    {
        using JobScratch sys = Device(("hctosys", wasUsed), ("since_epoch", seconds), ("battery_voltage", microvolts));
        Assert.Equal(state, $"{BoardReadings.Clock(sys["class"])}");
    }

    [Fact]
    public void One_sag_is_remembered_for_ten_minutes()
    {
        (HandClock time, Queue<bool?> flags) = (new(), new([false, true, false, false]));
        SupplyWatch supply = new(time, flags.Dequeue);
        Assert.Equal([false, true, true, false], new[] { 0, 1, 9, 2 }.Select(minutes =>
        {
            time.Pass(TimeSpan.FromMinutes(minutes));
            return supply.Look();
        }).ToArray());
    }

    private static JobScratch Device(params (string Name, string Value)[] attributes)
    {
        JobScratch sys = new();
        Directory.CreateDirectory(sys["class/0"]);
        Array.ForEach(attributes, one => File.WriteAllText(sys[$"class/0/{one.Name}"], $"{one.Value}\n"));
        return sys;
    }
}
