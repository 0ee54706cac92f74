using System.Collections.Concurrent;
using System.Diagnostics;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime;
using Field.Realtime.Kernels;
using Field.Realtime.Semblance;

namespace Field.Appliance.Spectra;

/// <summary>Scans gathers on several threads and writes their spectra in order. The output appears only once it is whole.</summary>
internal sealed class SpectrumRun(Axis velocity, int threads, TextWriter log)
{
    private readonly ConcurrentBag<GatherScanner> scanners = [];

    /// <summary>Returns the number of gathers.</summary>
    public async Task<int> WriteAsync(GatherReader gathers, string path, CancellationToken cancel)
    {
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new BadInputException(path, Directory.Exists(path) ? "it is a folder" : "its folder does not exist");

        // A pipe or a device, such as /dev/null, cannot be replaced by renaming.
        bool isDevice = Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd";
        string target = isDevice ? path : $"{path}.{Environment.ProcessId}.part";
        try
        {
            int count;
            await using (var stream = new FileStream(target, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, 1 << 18))
                count = await ScanAsync(gathers, new SuWriter(stream), cancel);
            if (target != path)
                File.Move(target, path, overwrite: true);
            return count;
        }
        finally
        {
            if (target != path)
                File.Delete(target);
        }
    }

    private async Task<int> ScanAsync(GatherReader gathers, SuWriter writer, CancellationToken cancel)
    {
        var pending = new Queue<(CdpGather Gather, Task<float[]> Spectrum)>();
        using var turns = new SemaphoreSlim(threads);
        var sinceReport = Stopwatch.StartNew();
        int count = 0;
        while (await gathers.ReadAsync(cancel) is { } gather)
        {
            pending.Enqueue((gather, threads == 1 ? Task.FromResult(Scan(gather)) : ScanInTurnAsync(gather, turns, cancel)));
            while (pending.Count > 4 * threads || (pending.Count > 0 && pending.Peek().Spectrum.IsCompleted))
                Write(writer, pending.Peek().Gather, await pending.Dequeue().Spectrum);
            count++;
            if (sinceReport.Elapsed.TotalSeconds >= 2)
            {
                log.WriteLine($"{count} gathers, up to CDP {gather.Cdp}");
                sinceReport.Restart();
            }
        }
        foreach ((CdpGather gather, Task<float[]> spectrum) in pending)
            Write(writer, gather, await spectrum);
        return count;
    }

    private async Task<float[]> ScanInTurnAsync(CdpGather gather, SemaphoreSlim turns, CancellationToken cancel)
    {
        await turns.WaitAsync(cancel).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            return Scan(gather);
        }
        finally
        {
            turns.Release();
        }
    }

    private float[] Scan(CdpGather gather)
    {
        if (!scanners.TryTake(out GatherScanner? scanner))
            scanner = new GatherScanner(gather.Time, velocity, KernelWidths.Widest);
        float[] spectrum = scanner.Scan(gather.Traces);
        scanners.Add(scanner);
        gather.Dispose();
        return spectrum;
    }

    private void Write(SuWriter writer, CdpGather gather, float[] spectrum)
    {
        Axis time = GatherScanner.OutputTime(gather.Time);
        var label = new TraceLabel
        {
            Cdp = gather.Cdp,
            SampleInterval = time.Step,
            Delay = time.First,
            PlotAxes = ((float)time.Step, (float)time.First, (float)velocity.Step, (float)velocity.First),
        };
        for (int i = 0; i < velocity.Count; i++)
            writer.Write(label with { CdpTrace = i + 1 }, spectrum.AsSpan(i * time.Count, time.Count));
    }
}
