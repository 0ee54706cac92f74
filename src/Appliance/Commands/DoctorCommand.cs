using System.CommandLine;
using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Appliance.Hardware;
using Field.Appliance.Settings;
using Field.Display.Panel;
using Field.Realtime.Numerics;
using Field.Simulation;

namespace Field.Appliance.Commands;

internal static class DoctorCommand
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(30);

    public static Command Create()
    {
        Option<string> folder = new("--folder")
        {
            Description = "Where jobs will be kept, so that its disk is the one measured.",
            HelpName = "DIR",
            DefaultValueFactory = _ => ".",
        };
        Option<bool> lamps = new("--lamps") { Description = "Only test the lamps, horn and button that --config sets, one by one." };
        Command command = new("doctor", "Check this machine, and say how many channels a second it can sustain.") { folder, lamps };
        command.SetAction(async (parse, cancel) =>
        {
            ApplianceSettings settings = parse.Settings;
            if (parse.GetValue(lamps))
            {
                await new LampTest(settings.Lamps, parse.Out, Task.Delay).RunAsync(() => GpioChips.Open(settings.Lamps), cancel);
                return;
            }

            string place = parse.GetRequiredValue(folder);
            if (!Directory.Exists(place))
                throw new BadInputException(place, "there is no such folder");
            parse.Out.WriteLine($"Processor: {RuntimeInformation.ProcessArchitecture}, {Environment.ProcessorCount} cores");
            BoardCheck[] checks = BoardChecks.All(place, settings);
            foreach (BoardCheck check in checks)
                parse.Out.WriteLine(check);

            // A weak supply shows only under load.
            SupplyWatch supply = new(TimeProvider.System, () => BoardReadings.IsUnderVoltage());
            await using (new Timer(_ => supply.Look(), null, TimeSpan.Zero, TimeSpan.FromSeconds(0.5)))
                await MeasureAsync(parse, place, cancel);
            if (supply.Look() is { } isLow)
                parse.Out.WriteLine(BoardChecks.Supply(isLow));
            if (checks.Where(check => check.IsFault).Select(check => check.Subject).ToArray() is [_, ..] faults)
                throw new BadInputException(string.Join(", ", faults), "mend what is marked as a fault above");
        });
        return command;
    }

    private static async Task MeasureAsync(ParseResult parse, string place, CancellationToken cancel)
    {
        SimulatedLine line = SimulatedLine.Land with { Channels = 240, SampleInterval = 0.002, SampleCount = 3000, ShotCount = 20 };
        SimulatedLine swept = line.Vibrated(isCorrelated: false) with { ShotCount = 8 };
        parse.Log.WriteLine($"Shooting simulated shots of {line.Channels} channels, for up to {2 * TimeLimit.TotalSeconds:0} s...");
        List<ShotTimes> times = await SpeedTest.RunAsync(line, place, cancel, TimeLimit);
        parse.Out.WriteLine($"Sustains: {Rate(line, times)} channels a second, of 6 s records at 2 ms");
        if (times.Count > 0)
            parse.Out.WriteLine($"Model: {Robust.Median(times.Select(shot => shot.Model)):0.0} s after a shot");
        times = times.Count == 0 ? [] : await SpeedTest.RunAsync(swept, place, cancel, TimeLimit);
        parse.Out.WriteLine($"Vibroseis: {Rate(swept, times)} channels a second, of uncorrelated records with 6 s of listening at 2 ms");
    }

    private static string Rate(SimulatedLine line, List<ShotTimes> times)
    {
        if (times.Count == 0)
            return $"under {line.Channels / TimeLimit.TotalSeconds:0}";

        // The median, since the first shots also pay for compiling the code.
        double rate = line.Channels / Robust.Median(times.Select(shot => shot.Verdict + shot.Cube));
        double step = Math.Pow(10, Math.Floor(Math.Log10(rate)) - 1);
        return $"{Math.Floor(rate / step) * step:0}";
    }
}
