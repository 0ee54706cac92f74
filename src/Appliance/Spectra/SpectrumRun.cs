using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Field.Acquisition.Formats;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;

namespace Field.Appliance.Spectra;

/// <summary>
/// Scans gathers and writes their spectra in order. Each thread reads a gather, scans it while it is in that core's cache, and writes,
/// so one thread's reading and writing overlap the others' scanning.
/// </summary>
internal sealed class SpectrumRun(Axis velocity, int threads, TextWriter log)
{
    private readonly Lock reading = new();

    // Spectra that were finished before their turn, by their place in the file. It is also the lock on writing.
    private readonly Dictionary<int, Spectrum> early = [];
    private readonly Stack<float[]> spare = [];
    private long reportedAt = Stopwatch.GetTimestamp();
    private int read, written;
    private volatile ExceptionDispatchInfo? failure;

    /// <summary>Returns the number of gathers. The caller's thread is one of those that work.</summary>
    public int Write(GatherReader gathers, Stream output, CancellationToken cancel)
    {
        var writer = new SuWriter(output);
        var others = new Thread[threads - 1];
        for (int i = 0; i < others.Length; i++)
            (others[i] = new Thread(() => Work(gathers, writer, cancel)) { IsBackground = true }).Start();
        Work(gathers, writer, cancel);
        foreach (Thread other in others)
            other.Join();
        failure?.Throw();
        return written;
    }

    private void Work(GatherReader gathers, SuWriter writer, CancellationToken cancel)
    {
        try
        {
            var gather = new CdpGather();
            GatherScanner? scanner = null;
            float[]? values = null;
            while (Read(gathers, gather, cancel) is int place)
            {
                Axis time = GatherScanner.OutputTime(gather.Time);
                scanner ??= new GatherScanner(gather.Time, velocity, KernelWidths.Widest);
                values ??= new float[velocity.Count * time.Count];
                scanner.Scan(gather.Traces, values);
                values = Deliver(writer, place, new Spectrum(gather.Cdp, time, values));
            }
        }
        catch (Exception fault)
        {
            Fail(fault);
        }
    }

    private void Fail(Exception fault)
    {
        lock (early)
        {
            failure ??= ExceptionDispatchInfo.Capture(fault);
            Monitor.PulseAll(early);
        }
    }

    /// <summary>The gather's place in the file, or null when there is no more to do.</summary>
    private int? Read(GatherReader gathers, CdpGather gather, CancellationToken cancel)
    {
        lock (reading)
        {
            try
            {
                return failure is null && gathers.Read(gather, cancel) ? read++ : null;
            }
            catch (Exception fault)
            {
                // Before the lock is let go, or the next thread would read on from the damage and report something else.
                Fail(fault);
                return null;
            }
        }
    }

    /// <summary>Writes whatever is now in turn. Returns room for another spectrum, if there is some.</summary>
    private float[]? Deliver(SuWriter writer, int place, Spectrum spectrum)
    {
        lock (early)
        {
            early[place] = spectrum;
            for (; failure is null && early.Remove(written, out Spectrum? next); written++)
            {
                Write(writer, next);
                spare.Push(next.Values);
            }
            Monitor.PulseAll(early);
            while (early.Count > 4 * threads && failure is null)
                Monitor.Wait(early);
            return spare.TryPop(out float[]? values) ? values : null;
        }
    }

    private void Write(SuWriter writer, Spectrum spectrum)
    {
        Axis time = spectrum.Time;
        var label = new TraceLabel
        {
            Cdp = spectrum.Cdp,
            CdpTrace = 1,
            SampleInterval = time.Step,
            Delay = time.First,
            PlotAxes = ((float)time.Step, (float)time.First, (float)velocity.Step, (float)velocity.First),
        };
        writer.WriteGather(label, spectrum.Values, velocity.Count);
        if (Stopwatch.GetElapsedTime(reportedAt).TotalSeconds >= 2)
        {
            log.WriteLine($"{written + 1} gathers, up to CDP {spectrum.Cdp}");
            reportedAt = Stopwatch.GetTimestamp();
        }
    }

    private sealed record Spectrum(int Cdp, Axis Time, float[] Values);
}
