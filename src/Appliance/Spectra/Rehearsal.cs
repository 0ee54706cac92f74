using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;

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
            new Thread(() => Run()) { IsBackground = true }.Start();
    }

    /// <summary>The arguments are not parsed yet, so any doubt about <c>--threads</c> means no.</summary>
    public static bool IsWanted(string[] args)
    {
        const string Threads = "--threads";
        for (int i = 1; i < args.Length; i++)
        {
            if (args[i].StartsWith(Threads, StringComparison.Ordinal))
            {
                string count = args[i] != Threads ? args[i][(Threads.Length + 1)..] : i + 1 < args.Length ? args[i + 1] : "";
                if (count is not ([>= '2' and <= '9', ..] or ['1', >= '0' and <= '9', ..]))
                    return false;
            }
        }
        return args is ["semblance", ..];
    }

    public static float[] Run()
    {
        var time = new Axis(0, 0.004, 64);
        float[] samples = new float[time.Count], spectrum = new float[GatherScanner.OutputTime(time).Count];
        samples[1] = samples[^1] = 1;
        new GatherScanner(time, new Axis(1500, 100, 1), KernelWidths.Widest).Scan([new OffsetTrace(samples, 0)], spectrum);
        return spectrum;
    }
}
