using System.Device.Gpio;
using Field.Display.Panel;
using Field.Realtime.Alerts;
using static Field.Display.Tests.TestLine;

namespace Field.Display.Tests.Panel;

public sealed class LampPanelTests : IDisposable
{
    private const int Green = 5, Amber = 6, Red = 13, Horn = 19, Heartbeat = 26, Button = 21;

    private static readonly TimeSpan Long = TimeSpan.FromSeconds(60);
    private static readonly LampSettings Wired =
        new() { GreenPin = Green, AmberPin = Amber, RedPin = Red, HornPin = Horn, HeartbeatPin = Heartbeat, ButtonPin = Button };

    private readonly TestLine line = new();
    private readonly TestDriver chip = new();
    private readonly List<string> reports = [];
    private TimeSpan now = TimeSpan.FromSeconds(2);

    public void Dispose() => chip.Dispose();

    [Theory]
    [InlineData("Notice", "Raised", "steady off off off")]
    [InlineData("Warning", "Raised", "off flashing off off")]
    [InlineData("Warning", "Acknowledged", "off steady off off")]
    [InlineData("Alarm", "Raised", "off off flashing flashing")]
    [InlineData("Alarm", "Acknowledged", "off off steady off")]
    [InlineData("Alarm", "Returned", "off off flashing off")]
    [InlineData("Alarm", "Shelved", "steady off off off")]
    [InlineData("Alarm", "Cleared", "steady off off off")]
    public void Green_amber_red_and_horn_follow_an_alert(string severity, string state, string expected)
    {
        line.With(Alert(1, Enum.Parse<Severity>(severity), Enum.Parse<AlertState>(state)));
        Assert.Equal($"{expected} flashing", Watch(Panel(Wired), Green, Amber, Red, Horn, Heartbeat));
    }

    [Fact]
    public void One_unacknowledged_alarm_keeps_the_lamp_flashing_among_acknowledged_ones()
    {
        line.With(Alert(1, Severity.Alarm, AlertState.Raised), Alert(2, Severity.Alarm, AlertState.Acknowledged),
            Alert(3, Severity.Warning, AlertState.Acknowledged));
        Assert.Equal("off steady flashing", Watch(Panel(Wired), Green, Amber, Red));
    }

    [Fact]
    public void The_lamps_are_tested_at_start_up_and_an_active_low_horn_stays_silent()
    {
        LampPanel panel = Panel(Wired with { LampsActiveLow = true, HornActiveLow = true });
        now = TimeSpan.Zero;
        Assert.Equal("off off off", Watch(panel, Green, Amber, Red));
        Assert.Equal("off steady steady", Watch(panel, Green, Amber, Red));
        Assert.All(chip.Writes.Where(write => write.Pin == Horn), write => Assert.Equal(PinValue.High, write.Level));
        Assert.Equal(PinValue.High, chip.Levels[Horn]);
    }

    [Fact]
    public void The_horn_gives_up_after_its_time_and_sounds_again_for_a_new_alarm()
    {
        LampPanel panel = Panel(Wired with { HornSeconds = 1 });
        line.With(Alert(1, Severity.Alarm, AlertState.Raised));
        Assert.Equal("flashing", Watch(panel, Horn));
        line.With(Alert(1, Severity.Alarm, AlertState.Raised), Alert(2, Severity.Warning, AlertState.Raised));
        Assert.Equal("off flashing", Watch(panel, Horn, Red));
        line.With(Alert(1, Severity.Alarm, AlertState.Raised), Alert(3, Severity.Alarm, AlertState.Raised));
        Assert.Equal("flashing", Watch(panel, Horn));
        line.With(Alert(1, Severity.Alarm, AlertState.Raised));
        Assert.Equal("off", Watch(panel, Horn));
        line.With(Alert(1, Severity.Alarm, AlertState.Raised) with { News = 4 });
        Assert.Equal("flashing", Watch(panel, Horn));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_press_of_the_button_acknowledges_everything(bool activeLow)
    {
        LampPanel panel = Panel(Wired with { ButtonActiveLow = activeLow });
        Watch(panel);
        Assert.Equal(activeLow ? PinMode.InputPullUp : PinMode.InputPullDown, chip.Modes[Button]);
        chip.Levels[Button] = !activeLow;
        Watch(panel);
        Assert.True(line.Actions.TryTake(out OperatorAction? action, Long));
        Assert.Equal(new OperatorAction.Acknowledge(null), action);
    }

    [Theory]
    [InlineData("000000 1010111111 0101000000", 1)]
    [InlineData("000000 1111111111 0000000000 1111111111", 2)]
    [InlineData("000000 110 110 1110 000000", 0)]
    [InlineData("000000 1111111 00 1111111", 1)]
    [InlineData("1111111111111111", 0)]
    public void Bounces_glitches_and_a_stuck_contact_are_not_presses(string readingsEvery10Ms, int presses)
    {
        var button = new Debouncer(TimeSpan.FromMilliseconds(50));
        Assert.Equal(presses,
            readingsEvery10Ms.Replace(" ", "").Where((closed, i) => button.Feed(closed == '1', i * TimeSpan.FromMilliseconds(10))).Count());
    }

    [Fact]
    public void A_chip_with_no_pull_resistors_still_reads_the_button()
    {
        using var plain = new TestDriver { HasPulls = false };
        Watch(new LampPanel(line, Wired, reports.Add, () => plain));
        Assert.Equal(PinMode.Input, plain.Modes[Button]);
        Assert.Empty(reports);
    }

    [Fact]
    public void Missing_gpio_is_reported_once_however_often_it_is_tried()
    {
        int tries = 0;
        var panel = new LampPanel(line, Wired, reports.Add, () => throw new PlatformNotSupportedException($"no chip on try {++tries}"));
        for (int second = 0; second < 35; second++)
            Watch(panel);
        Assert.Equal(4, tries);
        Assert.Equal(["The lamps, horn and button are not working: no chip on try 1."], reports);
        Assert.StartsWith("Not working", panel.Condition);
    }

    [Fact]
    public void A_pin_that_fails_switches_the_others_off_and_the_panel_comes_back_with_it()
    {
        LampPanel panel = Panel(Wired);
        Assert.Equal("steady", Watch(panel, Green));
        chip.Broken.Add(Button);
        Assert.Equal("off", Watch(panel, Green));
        Assert.True(chip.IsDisposed);

        chip.Broken.Clear();
        now += TimeSpan.FromSeconds(10);
        Assert.Equal("steady", Watch(panel, Green));
        Assert.Equal("Working", panel.Condition);
        Assert.Equal(["The lamps, horn and button are not working: line 21 is busy."], reports);
    }

    [Fact]
    public async Task A_running_panel_beats_by_itself_and_leaves_everything_off()
    {
        await using (LampPanel.Start(line, Wired, reports.Add, () => chip))
            Assert.True(SpinWait.SpinUntil(() => chip.Writes.Contains((Heartbeat, PinValue.High)), Long));
        Assert.All([Green, Amber, Red, Horn, Heartbeat], pin => Assert.Equal(PinValue.Low, chip.Levels[pin]));
        Assert.True(chip.IsDisposed);
    }

    [Fact]
    public async Task With_no_pins_set_no_chip_is_opened()
    {
        await using LampPanel panel = LampPanel.Start(line, new LampSettings(), reports.Add, () => throw new InvalidOperationException());
        Watch(panel);
        Assert.Empty(reports);
    }

    [Fact]
    public void One_pin_with_two_uses_is_refused() =>
        Assert.Contains("5, 5", Assert.Single(new LampSettings { GreenPin = 5, HornPin = 5 }.Validate(new(this))).ErrorMessage);

    private LampPanel Panel(LampSettings settings) => new(line, settings, reports.Add, () => chip);

    /// <summary>Runs the panel for a second and says what each pin's level did.</summary>
    private string Watch(LampPanel panel, params int[] pins)
    {
        var highs = new int[pins.Length];
        for (int step = 0; step < 50; step++, now += TimeSpan.FromMilliseconds(20))
        {
            panel.Step(now);
            for (int i = 0; i < pins.Length; i++)
                highs[i] += chip.Levels[pins[i]] == PinValue.High ? 1 : 0;
        }
        return string.Join(' ', highs.Select(high => high switch { 0 => "off", 25 => "flashing", 50 => "steady", _ => $"{high}/50" }));
    }
}
