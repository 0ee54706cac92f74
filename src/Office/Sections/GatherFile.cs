using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Office.Sections;

/// <summary>The names, in lower case, are given to <c>--gathers</c>.</summary>
internal enum GatherKind { Raw, Conditioned }

/// <summary>The usable traces as CDP gathers before NMO. Each shot's headers are read to count the fold, and then its samples.</summary>
/// <param name="line">With its image on the export's datum.</param>
internal sealed class GatherFile(LineSnapshot line, TraceGeometry geometry, SegyHeaders headers, ILineView view, CancellationToken cancel)
{
    public static bool IsFlipped(ShotVerdict verdict, int trace) =>
        verdict.Traces[trace].Faults.HasFlag(TraceFaults.Reversed) != verdict.Attributes.IsFlipped;

    private IEnumerable<ShotSummary> Shots => line.Shots.Where(shot => shot.IsUsable && view.IsImaged(shot.Id)).OrderBy(shot => shot.Ffid);

    public async Task WriteAsync(Stream stream, GatherKind kind)
    {
        (Dictionary<int, int> folds, Axis recorded) = Count();
        if (kind == GatherKind.Raw)
        {
            Axis time = SegyHeaders.Whole(recorded);
            SegyLayout layout = headers.OfGathers(time, "CDP gathers, raw, before NMO",
                ["Samples: as recorded, but reversed traces are turned over", "Statics are NOT applied. Add them to the times"],
                "Statics         99-102   of the source and the group, in ms to the datum");
            Write(new CdpSorter(stream, layout, folds), (summary, shot) => Raw(summary, shot, time));
            return;
        }
        if (line.Image is not { } image || await view.ConditionerAsync(cancel) is not { } conditioner)
            throw new BadInputException("--gathers conditioned", "the line has no stack yet, so there are only raw gathers");
        Axis stacked = SegyHeaders.Whole(image.Stack.Time);
        SegyLayout conditioned = headers.OfGathers(stacked, "CDP gathers, conditioned, before NMO",
            ["Samples: muted, filtered and gained, so not true amplitude", "Statics are applied, and times count from the datum"]);
        Write(new CdpSorter(stream, conditioned, folds), (summary, shot) => Conditioned(summary, shot, conditioner, stacked));
    }

    /// <summary>Each CDP's fold, and the time axis that most records have, as long as the longest of them.</summary>
    private (Dictionary<int, int> Folds, Axis Time) Count()
    {
        Dictionary<int, int> folds = [];
        List<Axis> axes = [];
        foreach (ShotSummary shot in Shots)
        {
            cancel.ThrowIfCancellationRequested();
            (ShotHeader header, ShotVerdict verdict) = view.ReadHeaders(shot.Id) ?? throw Unread(shot);
            axes.Add(new Axis(header.Delay, header.SampleInterval, header.SampleCount));
            foreach ((_, TraceBin bin) in Usable(shot, header, verdict))
                folds[bin.Cdp] = folds.GetValueOrDefault(bin.Cdp) + 1;
        }
        if (folds.Count == 0)
            throw new BadInputException("--gathers", "the line has no usable trace with a position");
        return (folds, axes.GroupBy(axis => (axis.First, axis.Step)).MaxBy(alike => alike.Count())!.MaxBy(axis => axis.Count));
    }

    private void Write(CdpSorter sorter, Func<ShotSummary, CheckedShot, IEnumerable<(TraceLabel Label, float[] Samples)>> tracesOf)
    {
        foreach (ShotSummary summary in Shots)
        {
            cancel.ThrowIfCancellationRequested();
            CheckedShot shot = view.Read(summary.Id) ?? throw Unread(summary);
            foreach ((TraceLabel label, float[] samples) in tracesOf(summary, shot))
                sorter.Add(label, samples);
            shot.Record.Recycle();
        }
        sorter.Finish(cancel);
    }

    private IEnumerable<(TraceLabel Label, float[] Samples)> Raw(ShotSummary summary, CheckedShot shot, Axis time)
    {
        ShotHeader header = shot.Record.Header;
        foreach ((int trace, TraceBin bin) in Usable(summary, header, shot.Verdict))
        {
            // A static that the recorder applied is taken off, since Seismic Unix reads one in bytes 103-104 as still to be applied.
            Axis own = new(header.Delay - header.Traces[trace].AppliedStatic, header.SampleInterval, header.SampleCount);
            float[] samples = FlatDatum.Resampled(shot.Record.Samples[trace].Span, own, time);
            if (IsFlipped(shot.Verdict, trace))
                samples = Array.ConvertAll(samples, sample => -sample);
            TraceLabel label = Label(header, trace, bin, time);
            yield return (label with
            {
                Source = label.Source with { Static = (float?)geometry.Static(bin, header.Source, isSource: true) },
                Receiver = label.Receiver with { Static = (float?)geometry.Static(bin, header.Traces[trace].Receiver, isSource: false) },
            }, samples);
        }
    }

    private IEnumerable<(TraceLabel Label, float[] Samples)> Conditioned(
        ShotSummary summary, CheckedShot shot, IStackConditioner conditioner, Axis time)
    {
        ShotHeader header = shot.Record.Header;
        foreach ((int trace, ReadOnlyMemory<float> samples) in conditioner.Apply(shot))
        {
            if (geometry.BinOf(summary, header, trace) is not { } bin)
                continue;
            Axis own = conditioner.Time with { First = conditioner.Time.First + geometry.ShiftFrom(conditioner.Datum, bin) };
            yield return (Label(header, trace, bin, time), FlatDatum.Resampled(samples.Span, own, time));
        }
    }

    private IEnumerable<(int Trace, TraceBin Bin)> Usable(ShotSummary shot, ShotHeader header, ShotVerdict verdict)
    {
        for (int trace = 0; trace < header.Traces.Length; trace++)
        {
            if (verdict.IsTraceUsable(trace) && geometry.BinOf(shot, header, trace) is { } bin)
                yield return (trace, bin);
        }
    }

    /// <summary>With no statics, not even those that the surveyor supplied.</summary>
    private TraceLabel Label(ShotHeader header, int trace, TraceBin bin, Axis time) => new()
    {
        Ffid = header.Ffid,
        Channel = header.Traces[trace].Channel,
        Cdp = bin.Cdp,
        Lines = bin.Lines,
        Midpoint = bin.Centre,
        Offset = (int)Math.Round(line.Unit.FromMetres(header.Offset(trace)!.Value)),
        Source = header.Source with { Static = null },
        Receiver = header.Traces[trace].Receiver with { Static = null },
        SampleInterval = time.Step,
        Delay = time.First,
        RecordedAt = header.RecordedAt,
    };

    private static IOException Unread(ShotSummary shot) =>
        new($"record {shot.Ffid} could not be read from the job; export again, or without --gathers");
}
