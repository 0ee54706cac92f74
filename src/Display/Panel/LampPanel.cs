using System.Device.Gpio;
using System.Diagnostics;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Display.Panel;

/// <summary>Drives the lamps, the horn and the heartbeat, and reads the button. No fault of the hardware leaves this class.</summary>
internal sealed class LampPanel : IAsyncDisposable
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan AllLit = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(10);

    private readonly IAppliance appliance;
    private readonly LampSettings settings;
    private readonly Action<string> report;
    private readonly Func<GpioDriver> openDriver;
    private readonly Debouncer button;
    private readonly CancellationTokenSource stopping = new();
    private Task running = Task.CompletedTask;
    private PanelPins? pins;
    private ImmutableList<Alert>? alerts;
    private HashSet<(int Id, int News)> sounding = [];
    private LampState state;
    private TimeSpan newestAlarm, nextTry;
    private bool reported;

    /// <summary>A panel that moves only when <see cref="Step"/> is called.</summary>
    public LampPanel(IAppliance appliance, LampSettings settings, Action<string> report, Func<GpioDriver> openDriver)
    {
        this.appliance = appliance;
        this.settings = settings;
        this.report = report;
        this.openDriver = openDriver;
        button = new Debouncer(TimeSpan.FromMilliseconds(settings.DebounceMs));
        Condition = settings.IsWired ? "Starting" : "None set up; the screen's lamps stand in";
    }

    /// <summary>How the hardware is doing, for the screen.</summary>
    public string Condition { get; private set; }

    /// <param name="report">Called once, with a sentence, if the hardware is missing or fails.</param>
    public static LampPanel Start(IAppliance appliance, LampSettings settings, Action<string> report, Func<GpioDriver>? openDriver = null)
    {
        var panel = new LampPanel(appliance, settings, report, openDriver ?? (() => GpioChips.Open(settings)));

        // Its own thread, so that a busy thread pool neither stutters the lamps nor misses a press.
        if (settings.IsWired)
            panel.running =
                Task.Factory.StartNew(panel.Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return panel;
    }

    /// <param name="now">Time since the start, by a clock that does not jump.</param>
    public void Step(TimeSpan now)
    {
        if (!settings.IsWired || (pins is null && now < nextTry))
            return;
        ILineView line = appliance.Line;
        PanelOutputs outputs = OutputsAt(line.Snapshot.Alerts, now);
        try
        {
            pins ??= new PanelPins(openDriver(), settings);
            pins.Show(outputs);
            if (button.Feed(pins.IsButtonClosed, now))
                _ = AcknowledgeAsync(line);
            Condition = "Working";
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            pins?.Dispose();
            (pins, nextTry) = (null, now + Retry);
            string cause = error.GetBaseException().Message.TrimEnd('.');
            Condition = $"Not working: {cause}";
            if (!reported)
            {
                reported = true;
                report($"The lamps, horn and button are not working: {cause}.");
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await running;
        pins?.Dispose();
        pins = null;
    }

    private static async Task AcknowledgeAsync(ILineView line)
    {
        try
        {
            await Task.Run(() => line.ActAsync(new OperatorAction.Acknowledge(null), CancellationToken.None));
        }
        catch (Exception error) when (error is BadInputException or IOException or ObjectDisposedException or OperationCanceledException)
        {
            // The lamp goes on flashing, which tells the observer that the press was not taken.
        }
    }

    private void Run()
    {
        long start = Stopwatch.GetTimestamp();
        do
            Step(Stopwatch.GetElapsedTime(start));
        while (!stopping.Token.WaitHandle.WaitOne(Poll));
    }

    private PanelOutputs OutputsAt(ImmutableList<Alert> latest, TimeSpan now)
    {
        if (!ReferenceEquals(latest, alerts))
        {
            HashSet<(int Id, int News)> raised =
                [.. latest.Where(a => a is { State: AlertState.Raised, Finding.Severity: Severity.Alarm }).Select(a => (a.Id, a.News))];
            if (!raised.IsSubsetOf(sounding))
                newestAlarm = now;
            alerts = latest;
            sounding = raised;
            state = LampState.Of(latest);
        }

        bool beat = now.Milliseconds < 500, test = now < AllLit;
        bool Lit(Lamp lamp) => test || lamp == Lamp.Steady || (lamp == Lamp.Flashing && beat);
        bool horn = sounding.Count > 0 && (settings.HornSeconds == 0 || (now - newestAlarm).TotalSeconds < settings.HornSeconds);
        return new(Lit(state.Green), Lit(state.Amber), Lit(state.Red), horn && beat, beat);
    }
}
