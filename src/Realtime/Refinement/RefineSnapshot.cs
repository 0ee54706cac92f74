using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement;

/// <summary>
/// A line as the imager had it at one moment. It shares nothing that the imager changes, so one other thread may work on it while
/// shots go on arriving, provided that the archive can be read from that thread.
/// </summary>
internal sealed class RefineSnapshot
{
    /// <summary>The ground to each side of a body that is read, in longest offsets. A step bends few rays, so it needs more.</summary>
    private const double LensReach = 1.25, StepReach = 4;

    /// <summary>Smoothing shrinks a body, so a second method agrees if it finds this share of it, with the same sign.</summary>
    private const double AgreeingShare = 1 / 3.0;

    private readonly ImagingSettings settings;
    private readonly ShotIndex shots;
    private readonly ImagingWork work;
    private readonly PagedTable<GatherSpectrum> spectra;
    private readonly SlownessField live;
    private readonly (int First, int Last) ends;

    private RefineSnapshot(ImagingSettings settings, ShotIndex shots, ImagingWork work, SlownessField field, LineImage image)
    {
        this.settings = settings;
        this.shots = shots;
        this.work = work.Fork(shots);
        Layout = work.Layout;
        Live = image;
        spectra = this.work.Cube.Spectra;
        ends = (spectra.First, spectra.Last);
        live = Fields.Copy(field, field.First, field.Last);
    }

    public GatherLayout Layout { get; }

    public LineImage Live { get; }

    /// <summary>A line whose conditioned traces take more than this is worked in overlapping parts.</summary>
    public long MemoryBytes { get; set; } = 192 << 20;

    /// <summary>The line as of the imager's last update; null on a patch, and while there is no model. It reads no shots.</summary>
    /// <param name="reader">An archive that the snapshot's thread may read, if the imager's own is not one.</param>
    public static RefineSnapshot? Of(Imager imager, IShotArchive? reader = null) =>
        imager is { Work: { Frame.IsAreal: false, Model: { } model, Cube.Spectra.Count: > 0 } work, Image: { } image }
        ? new RefineSnapshot(imager.Settings, imager.Shots.Copy(reader), work, model.Field, image) : null;

    /// <summary>Runs a method on the whole line, and stacks the line with its model.</summary>
    /// <param name="start">Null for the method's own choice.</param>
    public RefinedLine Refine(IRefineMethod method, RefineStart? start, Action<RefineProgress>? progress, CancellationToken cancel)
    {
        start ??= method.DefaultStart;
        RefineResult result = Run(method, start, null, step => progress?.Invoke(step with { Fraction = 0.9 * step.Fraction }), cancel);
        progress?.Invoke(new RefineProgress("stacking", 0.9));
        LineImage image = Describe(result.Field, cancel) with { Method = method.Name };

        // A search can come to rest on the wrong peak, and cannot tell that from inside.
        if (result.Converged && image.StackPower < Live.StackPower / 2)
            result = result with { Converged = false, Shortfall = "it came to rest on a model with under half the live one's stack power" };
        progress?.Invoke(new RefineProgress("done", 1));
        return new RefinedLine(image, start, result, Live.StackPower);
    }

    /// <summary>The midpoints that <see cref="Check"/> reads: every ray through the body, and ground to compare it with.</summary>
    public (double From, double To) StretchAbout(VelocityBody body)
    {
        // A step bends few rays; it shows in the moveout of all the ground to each side, and it takes much ground to outweigh the prior.
        double reach = (body.IsStep ? StepReach : LensReach) * Layout.Recipe.MaxOffset;
        return (body.PeakAlong - reach, body.PeakAlong + reach);
    }

    /// <summary>What a method finds at an alert's body. It starts from flat layers, and so owes the live model nothing lateral.</summary>
    public SecondOpinion Check(IRefineMethod method, VelocityBody body, CancellationToken cancel)
    {
        (double from, double to) = StretchAbout(body);
        RefineResult result = Run(method, RefineStart.Layered, (from, to), null, cancel);
        from = Math.Min(Math.Max(from, AlongOf(ends.First)), body.PeakAlong);
        to = Math.Max(Math.Min(to, AlongOf(ends.Last)), body.PeakAlong);
        double change = Fields.ChangeAt(result.Field, body, from, to);
        return new SecondOpinion(method.Name, change, change / body.ChangePercent >= AgreeingShare, result.Converged);
    }

    /// <summary>Runs a method on the midpoints of one stretch, or of the whole line.</summary>
    public RefineResult Run(
        IRefineMethod method, RefineStart start, (double From, double To)? stretch,
        Action<RefineProgress>? progress, CancellationToken cancel)
    {
        (double from, double to) = stretch ?? (double.NegativeInfinity, double.PositiveInfinity);
        int[] numbers = [.. spectra.Keys.Where(number => AlongOf(number) >= from && AlongOf(number) <= to)];
        List<(int First, int Last)> parts = Parts(numbers);
        RefineResult? whole = null;
        double reached = 0;
        for (int part = 0; part < parts.Count; part++)
        {
            Report(new RefineProgress("reading gathers", 0));
            if (Input(start, parts[part].First, parts[part].Last, cancel) is not { } input)
                continue;
            RefineResult result = method.Run(input, step => Report(step with { Fraction = 0.1 + (0.9 * step.Fraction) }), cancel);
            double blend = Math.Max((reached - input.From) / 4, Layout.Width);
            whole = whole is null ? result : PartJoiner.Join(whole, result, (reached + input.From) / 2, blend);
            reached = input.To;

            void Report(RefineProgress step) =>
                progress?.Invoke(step with { Fraction = (part + Math.Clamp(step.Fraction, 0, 1)) / parts.Count });
        }
        return whole ?? new RefineResult(StartingField(start, live.First, live.Last), false, 0)
        {
            Shortfall = "there are no usable traces",
        };
    }

    /// <summary>The gathers of a range of supergathers, and a starting model under them. Null where there are no usable traces.</summary>
    public RefineInput? Input(RefineStart start, int first, int last, CancellationToken cancel)
    {
        if (GatherReader.Read(shots, Layout, first, last, cancel) is not { Length: > 0 } gathers)
            return null;
        double reach = OffsetCensus.Reach * Layout.Recipe.MaxOffset / 2;
        SlownessField field = StartingField(start, live.NodeAt(gathers[0].Along - reach) - 1, live.NodeAt(gathers[^1].Along + reach) + 2);
        return new RefineInput(Layout, gathers, start, field, WaterAt);
    }

    /// <summary>
    /// The model's columns, stacking velocities, confidence, stack and stack power, all measured as the live model's are.
    /// </summary>
    public LineImage Describe(SlownessField field, CancellationToken cancel)
    {
        ImagingWork refined = work.Fork(shots);
        refined.Adopt(field, cancel);
        return LiveImage.Of(refined, Live.Revision, Live.NewestShotId, [])!;
    }

    private double AlongOf(int gather) => Layout.CentreOf(gather).X;

    private (double Depth, double LogSlowness) WaterAt(double along) =>
        LiveModel.Water(spectra.GetValueOrDefault(Math.Clamp(Layout.GatherAt(along), ends.First, ends.Last)), settings);

    private SlownessField StartingField(RefineStart start, int first, int last)
    {
        SlownessField field = start.Kind switch
        {
            StartKind.Live => Fields.Copy(live, first, last),
            StartKind.Layered => Layered(first, last),
            _ => Constant(start.Velocity, first, last),
        };

        // The first arrivals are data, whatever the start, and no reflection is early enough to stand in for them.
        field.Top = KnownTop.Under(Layout.Statics);
        return field;
    }

    private SlownessField Layered(int first, int last)
    {
        int from = Math.Max(first, live.NodeAt(AlongOf(ends.First))), to = Math.Min(last, live.NodeAt(AlongOf(ends.Last)));
        double[] column = Fields.Median(live, [.. Enumerable.Range(from, Math.Max(1, to - from + 1))]);
        return Fields.Make(live.Layers, live.Spacing, first, last, _ => column);
    }

    private SlownessField Constant(double velocity, int first, int last)
    {
        Layering layers = live.Layers with { Trend = [.. live.Layers.Trend.Select(_ => -Math.Log(velocity))] };
        return Fields.Make(layers, live.Spacing, first, last, _ => layers.Trend);
    }

    // Parts overlap by the longest offset, so that each side of a seam has all the rays that cross it, or by a third where memory is short.
    private List<(int First, int Last)> Parts(int[] numbers)
    {
        var parts = new List<(int, int)>();
        int overlap = (int)Math.Ceiling(Layout.Recipe.MaxOffset / Layout.Width);
        for (int first = 0; first < numbers.Length;)
        {
            int end = first;
            for (long bytes = 0; end < numbers.Length && bytes < MemoryBytes && numbers[end] - numbers[first] < 10 * overlap; end++)
                bytes += 4L * Layout.Recipe.Time.Count * spectra[numbers[end]].Census.Fold;
            parts.Add((numbers[first], numbers[end - 1]));
            bool isCutOff = end == numbers.Length || numbers[end] - numbers[end - 1] > overlap;
            first = isCutOff ? end : end - Math.Min(overlap, (end - first) / 3);
        }
        return parts;
    }
}
