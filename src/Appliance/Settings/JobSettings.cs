using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Appliance.Pipeline;
using Field.Office;
using Field.Office.Functions;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using Field.Realtime.Sources;

namespace Field.Appliance.Settings;

/// <summary>The sections of the settings that a job keeps, with the files that they name.</summary>
internal static class JobSettings
{
    /// <param name="path">The file that they came from. With none, the job goes on with those that it has.</param>
    public static JobOptions ApplyTo(this ApplianceSettings settings, JobOptions options, string? path) => path is null
        ? options
        : options with
        {
            Reader = settings.Reader,
            Intake = settings.Intake,
            Geometry = settings.Geometry,
            Settings = new LineSettings
            {
                Coverage = settings.Coverage,
                Quality = settings.Quality,
                Velocity = options.Writes ? LoadVelocities(settings, path, options.Log) : settings.Velocity,
                Alerts = settings.Alerts,
                Vibroseis = settings.Vibroseis,
                Pilot = options.Writes ? LoadPilot(settings, path) : null,
                Repeats = settings.Repeats,
            },
        };

    /// <summary>
    /// The first sweep in the file that <c>[vibroseis]</c> names, which is in any format that records are; null with none named.
    /// </summary>
    public static Pilot? LoadPilot(ApplianceSettings settings, string? settingsPath) => settings.Vibroseis.PilotFile is { } name
        ? Task.Run(() => ReadPilotAsync(Beside(settingsPath!, name))).GetAwaiter().GetResult()
        : null;

    private static async Task<Pilot> ReadPilotAsync(string path)
    {
        await using TraceReader traces = TraceReader.Open(path, new ReaderSettings());
        Pilot? first = null;
        while (await traces.ReadAsync())
        {
            // In a whole record, the seismic traces are sweeps too.
            Trace trace = traces.Current;
            bool isLabelled = trace is { IsAuxiliary: true, Role: AuxRole.Pilot };
            if ((first is not null && !isLabelled) || trace.SampleInterval <= 0)
                continue;
            string origin = $"the pilot in {Path.GetFileName(path)}";
            Pilot? pilot = Pilot.Of(origin, trace.Samples, trace.SampleInterval, trace.Delay, trace.Marks.Sweep.Seconds);
            if (pilot is not null && isLabelled)
                return pilot;
            first ??= pilot;
        }
        return first ?? throw new BadInputException(path, "none of its traces is a sweep, so it cannot be the pilot file");
    }

    /// <summary>
    /// The <c>[velocity]</c> settings with the functions of the file that <c>[office]</c> names. It says how the file was read.
    /// </summary>
    private static ImagingSettings LoadVelocities(ApplianceSettings settings, string settingsPath, TextWriter log)
    {
        if (settings.Office.VelocityFile is not { } name)
            return settings.Velocity;
        string path = Beside(settingsPath, name);
        FunctionFile file = FunctionFile.Read(path, settings.Office);
        double[] velocities =
            [.. file.Functions.SelectMany(function => function.Velocities).Select(velocity => file.Unit.FromMetres(velocity))];
        string layout = file.Format is { } format ? Spelling.Name(format) : "a table";
        log.WriteLine($"{path}: {Words.Count(file.Functions.Length, "velocity function")} as {layout}, "
            + $"{velocities.Min():0} to {velocities.Max():0} {file.Unit.Symbol}/s, "
            + $"down to {file.Functions.Max(function => function.Times[^1]):0.###} s");
        return settings.Velocity with { Expected = file.Functions };
    }

    private static string Beside(string file, string name) => Path.Combine(Path.GetDirectoryName(Path.GetFullPath(file))!, name);
}
