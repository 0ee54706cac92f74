using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Simulation.Recorders;

namespace Field.Simulation;

internal enum RecordFormat { Segy, Segd, Seg2, Su }

/// <summary>Shoots a line into a folder as a recorder would, one file a shot.</summary>
internal sealed class SimulatedCrew(SimulatedLine line, RecordFormat format = RecordFormat.Segy)
{
    private string? planFolder;

    /// <summary>At this pace the demonstration line has shown each of its faults within a minute and a half.</summary>
    public static TimeSpan DemoPace { get; } = TimeSpan.FromSeconds(0.8);

    /// <summary>Six weathered, hilly kilometres over a slow lens, with three bad sensors, three bad shots and a skipped stretch.</summary>
    public static SimulatedLine DemoLine { get; } =
        (SimulatedLine.Land with { ShotCount = 121, AzimuthDegrees = 72, GroundRoll = 3, Noise = 0.25 })
        .Over(earth => earth with { ReflectorCount = 30, Weathering = new(700, 8, 0.5, 1100), Hills = [new(4200, 25, 500)] })
        .With(new Lens(1900, 330, 230, 110, -11))
        .With(
            new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1058 },
            new ReceiverFault(ReceiverFaultKind.Hum) { Station = 1112, Count = 2 },
            new ReceiverFault(ReceiverFaultKind.Reversed) { Station = 1190 })
        .With(new Misfire(16), new LateTimeBreak(58, 0.032), new MisplacedSource(102, 75))
        .Skipping(76, 11);

    /// <summary>Six swaths across a slow channel, with a misfire, and two source lines that are left out of four of them.</summary>
    public static SimulatedLine DemoPatch { get; } = Enumerable.Range(1, 4).Aggregate(
        (SimulatedLine.Patch with { ShotCount = 360, Swaths = 6, SampleCount = 400, AzimuthDegrees = 72, GroundRoll = 3, Noise = 0.25 })
        .With(new Lens(900, 300, 200, 90, -12))
        .With(new Misfire(16)),
        (patch, swath) => patch.Skipping((60 * swath) + (swath % 2 == 0 ? 40 : 12), 8));

    public string Extension =>
        format switch { RecordFormat.Segy => "sgy", RecordFormat.Segd => "segd", RecordFormat.Seg2 => "sg2", _ => "su" };

    /// <summary>The line with vibrators, one of which goes bad, and with a reversed record, a wrong sweep and some soft ground.</summary>
    public static SimulatedLine VibratedDemoLine(bool isCorrelated) => DemoLine.Vibrated(isCorrelated)
        .With(new ReversedSource(9), new SoftGround(22, 27), new BadVibrator(30, Vibrator: 2, RampShots: 25), new WrongSweep(68));

    /// <summary>Writes the SPS files of a land line. The vibrators then add their reports there as they shoot.</summary>
    public void WritePlan(string folder)
    {
        Directory.CreateDirectory(planFolder = folder);
        foreach (var (extension, text) in SpsPlan.Of(line))
            File.WriteAllText(Path.Combine(folder, $"line.{extension}"), text);
    }

    /// <param name="pace">The time from one shot to the next.</param>
    /// <param name="fired">Takes the path of each file once it is whole.</param>
    public async Task ShootAsync(string folder, TimeSpan pace, CancellationToken cancel, Action<string>? fired = null)
    {
        Directory.CreateDirectory(folder);
        Task interval = Task.CompletedTask;
        foreach (ShotRecord shot in line.Shots())
        {
            await interval;
            interval = Task.Delay(pace, cancel);
            string path = Path.Combine(folder, $"{shot.Header.Ffid:00000}.{Extension}");
            using (var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, 1 << 16))
                Write(file, shot);
            if (line.Fleet is { } fleet && planFolder is not null)
                File.AppendAllLines(Path.Combine(planFolder, "line.vaps"), fleet.Reports(line, shot.Header.Ffid - line.FirstFfid));
            fired?.Invoke(path);
        }
    }

    /// <summary>One shot as the bytes of a whole file.</summary>
    public void Write(Stream stream, ShotRecord shot)
    {
        switch (format)
        {
            case RecordFormat.Segy:
                SegyWriter.WriteFile(stream, shot);
                break;
            case RecordFormat.Segd:
                SegdWriter.Write(stream, shot);
                break;
            case RecordFormat.Seg2:
                Seg2Writer.Write(stream, shot);
                break;
            case RecordFormat.Su:
                new SuWriter(stream, unit: line.Unit).Write(shot);
                break;
        }
    }
}
