using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Sources;

namespace Field.Appliance.Settings;

internal static class PilotFile
{
    /// <summary>
    /// The first sweep in the file that <c>[vibroseis]</c> names, which is in any format that records are; null with none named.
    /// </summary>
    public static Pilot? Load(ApplianceSettings settings, string? settingsPath) => settings.Vibroseis.PilotFile is { } name
        ? Task.Run(() => ReadAsync(Path.Combine(Path.GetDirectoryName(Path.GetFullPath(settingsPath!))!, name))).GetAwaiter().GetResult()
        : null;

    private static async Task<Pilot> ReadAsync(string path)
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
}
