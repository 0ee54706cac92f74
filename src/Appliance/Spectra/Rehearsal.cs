using Field.Acquisition.Formats;
using Field.Realtime;

namespace Field.Appliance.Spectra;

/// <summary>
/// Loading and compiling the scan takes as long as starting the command line. Where a second thread is allowed, it does the one
/// during the other, by scanning a tiny gather.
/// </summary>
internal static class Rehearsal
{
    public static void StartFor(string[] args)
    {
        if (Environment.ProcessorCount > 1 && IsWanted(args))
            new Thread(() => Run(Stream.Null)) { IsBackground = true }.Start();
    }

    /// <summary>The arguments are not parsed yet, so any doubt about <c>--threads</c> means no.</summary>
    public static bool IsWanted(string[] args)
    {
        const string Threads = "--threads";
        for (int i = 1; i < args.Length; i++)
        {
            if (args[i].StartsWith(Threads, StringComparison.Ordinal))
            {
                string? count = args[i].Length > Threads.Length ? args[i][(Threads.Length + 1)..] : i + 1 < args.Length ? args[i + 1] : null;
                if (count is not ([>= '2' and <= '9', ..] or ['1', >= '0' and <= '9', ..]))
                    return false;
            }
        }
        return args is ["semblance", ..];
    }

    public static void Run(Stream output)
    {
        float[] samples = new float[64];
        samples[1] = samples[^1] = 1;
        using var input = new MemoryStream();
        new SuWriter(input).WriteGather(new TraceLabel { Cdp = 1, SampleInterval = 0.004 }, samples, 1);
        input.Position = 0;
        var reader = new TraceReader(new BlockingPipe(input, 1024), nameof(Rehearsal), new ReaderSettings());
        new SpectrumRun(new Axis(1500, 100, 1), 1, TextWriter.Null).Write(new GatherReader(reader, nameof(Rehearsal)), output, default);
    }
}
