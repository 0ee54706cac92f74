using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Imaging.Patch;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;

namespace Field.Office.Sections;

/// <summary>The stack, the velocity sections and the semblance cube as SEG-Y revision 1, in the survey's unit.</summary>
internal sealed class SegySections(LineSnapshot line, ModelGrid grid, ExportOptions options)
{
    // Dead traces keep a stack regular across a hole of up to so many bins.
    private const int WidestFilledGap = 2000, MostPanels = 400;

    /// <summary>A volume fills its rectangle while that is at most so many times the ground with data. A diamond needs two.</summary>
    private const int MostPadding = 3;

    private readonly SegyHeaders headers = new(line, grid, options);
    private readonly SurveyUnit unit = line.Unit;
    private readonly LineFrame frame = grid.Frame;

    private PatchVolume? Volume => grid.Image.Volume;

    private bool IsRegular => Volume is null || Volume.Cells.Count <= MostPadding * grid.Locations.Length;

    /// <summary>The supergathers that a patch's volumes hold, row after row.</summary>
    private IEnumerable<Cell> Cells =>
        IsRegular ? Volume?.Cells.Cells ?? [] : grid.Locations.Select(place => Volume!.Grid.CellOf(place.Cell!.Value));

    /// <summary>Their bins, inline after inline.</summary>
    private IEnumerable<Cell> Bins => Cells.GroupBy(cell => cell.Row)
        .SelectMany(row => row.SelectMany(cell => Volume!.Grid.BinsOf(cell).Cells).OrderBy(bin => (bin.Row, bin.Column)));

    private string[] Irregular => IsRegular ? [] : ["IRREGULAR: ground with no data is left out. Load it by the trace headers"];

    public void Stack(Stream stream) => Stack(stream, grid.Image.Stack, "Brute stack");

    /// <param name="stack">On the grid's datum.</param>
    public void Stack(Stream stream, StackSection stack, string title)
    {
        Axis time = SegyHeaders.Whole(stack.Time);
        var writer = new SegyWriter(stream, headers.OfSection(time, title,
            [
                "Samples: filtered and gained, so not true amplitude",
                "One trace a bin. An empty bin has a dead trace: code 2 in bytes 29-30",
                .. Irregular,
            ],
            "Fold            33-34"));
        float[] silence = new float[time.Count];
        foreach (Cell bin in Bins)
        {
            StackTrace? trace = Volume!.TraceOf(bin);
            writer.Write(
                Label(bin, time) with { IsDead = trace is null, Fold = trace?.Fold ?? 0 },
                trace is null ? silence : Resample(trace.Samples, stack.Time, time));
        }
        int? next = null;
        foreach (StackTrace trace in stack.Traces)
        {
            for (int bin = next ?? trace.Bin; bin < trace.Bin && trace.Bin - next <= WidestFilledGap; bin++)
                writer.Write(Label(bin, time) with { IsDead = true }, silence);
            writer.Write(Label(trace.Bin, time) with { Fold = trace.Fold }, Resample(trace.Samples, stack.Time, time));
            next = trace.Bin + 1;
        }
    }

    public void Velocity(Stream stream, Quantity quantity)
    {
        Axis vertical = quantity.Vertical(grid, unit);
        Axis stated = quantity.IsInDepth ? AsTime(vertical) : vertical;
        var writer = new SegyWriter(stream, headers.OfSection(stated, quantity.Title,
        [
            $"Samples: velocity in {unit.Symbol}/s",
            "One trace an analysis location, as in velocity.csv",
            VerticalNote(quantity.IsInDepth),
            .. Irregular,
        ]));
        if (Volume is null)
        {
            foreach (Location place in grid.Locations)
                writer.Write(Label(place.Bin, stated), quantity.Trace(grid, place.Along, vertical, unit));
            return;
        }

        // Cells with no traces get their nearest neighbour's velocities, and are marked dead.
        Dictionary<Cell, Location> known = grid.Locations.ToDictionary(place => place.Cell!.Value);
        foreach (Cell bin in Cells.Select(Volume.Grid.MiddleBin))
        {
            Location place = known.GetValueOrDefault(bin)
                ?? known.MinBy(other => double.Hypot(other.Key.Column - bin.Column, other.Key.Row - bin.Row)).Value;
            writer.Write(Label(bin, stated) with { IsDead = place.Cell != bin }, quantity.Trace(grid, place.Along, vertical, unit));
        }
    }

    public void DepthImage(Stream stream, DepthImage image)
    {
        Axis depth = RoundDepths(image.Depth), stated = AsTime(depth);
        var writer = new SegyWriter(
            stream, headers.OfSection(stated, "Depth-migrated section", ["Samples: not true amplitude", VerticalNote(true)]));
        foreach (DepthTrace trace in image.Traces)
            writer.Write(Label(frame.BinOf(trace.Along), stated), Resample(trace.Samples, image.Depth, depth));
    }

    public void Gathers(Stream stream, ImmutableArray<ImageGather> gathers)
    {
        // The parts of a long line may each have their own axis.
        (_, Axis longest, bool inDepth, _, _) = gathers.MaxBy(gather => gather.Vertical.Last)!;
        Axis vertical = inDepth ? RoundDepths(longest) : SegyHeaders.Whole(longest), stated = inDepth ? AsTime(vertical) : vertical;
        SegyLayout layout = headers.OfSection(stated, "Image gathers",
            ["Events are flat where the model is right", VerticalNote(inDepth)], $"Offset          37-40    in {unit.Symbol}");
        var writer = new SegyWriter(
            stream, layout with { Sorting = SegySorting.CdpGathers, TracesPerEnsemble = gathers.Max(gather => gather.Traces.Length) });
        foreach (ImageGather gather in gathers)
        {
            TraceLabel label = Label(frame.BinOf(gather.Along), stated);
            for (int i = 0; i < gather.Traces.Length; i++)
            {
                writer.Write(label with { CdpTrace = i + 1, Offset = (int)Math.Round(unit.FromMetres(gather.Offsets[i])) },
                    Resample(gather.Traces[i], gather.Vertical, vertical));
            }
        }
    }

    /// <summary>Writes nothing if the cube has no panel to give.</summary>
    public async Task SemblanceAsync(Stream stream, ILineView view, CancellationToken cancel)
    {
        SegyWriter? writer = null;
        Axis time = grid.Time, slowness = default;
        foreach (Location place in grid.Thinned(MostPanels).Locations)
        {
            if (await view.PanelAsync(place.Along, cancel) is not { } panel || HasChanged(view.Snapshot, place))
                continue;
            if (writer is null)
            {
                slowness = panel.Slowness;
                SegyLayout layout = headers.OfSection(time, "Semblance cube",
                    [
                        "Samples: semblance from 0 to 1",
                        $"A panel of {slowness.Count} traces a CDP, in rising velocity, evenly spaced in slowness",
                        "Panels that later shots changed during the export are left out",
                    ],
                    $"Velocity        37-40    trial stacking velocity in {unit.Symbol}/s",
                    "Trace in panel  25-28",
                    "Fold            33-34");
                writer = new SegyWriter(stream, layout with { Sorting = SegySorting.CdpGathers, TracesPerEnsemble = slowness.Count });
            }
            float[] trace = new float[panel.Time.Count];
            for (int i = 0; i < slowness.Count; i++)
            {
                double trial = slowness[slowness.Step > 0 ? slowness.Count - 1 - i : i];
                for (int t = 0; t < trace.Length; t++)
                    trace[t] = panel.Slowness.Interpolate(panel.Values.AsSpan(t * panel.Slowness.Count, panel.Slowness.Count), trial);
                TraceLabel label = Label(place.Bin, time);
                writer.Write(label with { CdpTrace = i + 1, Offset = (int)Math.Round(unit.FromMetres(1 / trial)), Fold = panel.Fold },
                    Resample(trace, panel.Time, time));
            }
        }
    }

    /// <summary>The cube is live and the snapshot is not, so they agree only where the fold is still the same.</summary>
    private bool HasChanged(LineSnapshot now, Location place)
    {
        const int Reach = 16;
        IEnumerable<(int, int)> Near(LineSnapshot snapshot) =>
            snapshot.Coverage.Bins.Where(near => Math.Abs(near.Number - place.Bin) <= Reach).Select(near => (near.Number, near.Fold));
        return !ReferenceEquals(now.Coverage, line.Coverage)
            && (now.Frame?.Generation != frame.Generation || !Near(now).SequenceEqual(Near(line)));
    }

    private static float[] Resample(float[] samples, Axis from, Axis to) =>
        from == to ? samples : [.. Enumerable.Range(0, to.Count).Select(i => from.Interpolate(samples, to[i]))];

    /// <summary>From the datum, in a round step of the survey's unit that is no coarser than the one given.</summary>
    private Axis RoundDepths(Axis depth)
    {
        double most = unit.FromMetres(depth.Step) + 1e-9;
        double step = unit.InMetres * ModelGrid.DepthSteps.LastOrDefault(step => step <= most, ModelGrid.DepthSteps[0]);
        return new Axis(0, step, (int)Math.Clamp(1 + (depth.Last / step) + 1e-6, 1, short.MaxValue));
    }

    private Axis AsTime(Axis depth) => depth with { Step = unit.FromMetres(depth.Step) / 1000 };

    private string VerticalNote(bool inDepth) =>
        inDepth ? $"DEPTH: read each ms as one {unit.Symbol} below the datum" : "Times are two-way";

    private TraceLabel Label(int bin, Axis time) => Label(grid.Cdps[bin], frame.At(bin * frame.BinWidth), time);

    private TraceLabel Label(Cell bin, Axis time) =>
        Label(PatchGrid.Cdp(bin), Volume!.Grid.OnMap(Volume.Grid.CentreOfBin(bin)), time) with { Lines = PatchGrid.Numbers(bin) };

    private static TraceLabel Label(int cdp, Point centre, Axis time)
    {
        return new TraceLabel
        {
            Cdp = cdp,
            CdpTrace = 1,
            Midpoint = centre,
            Source = new Site { Position = centre },
            Receiver = new Site { Position = centre },
            SampleInterval = time.Step,
            Delay = time.First,
        };
    }
}
