using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// Makes the tables of all that the imaging keeps for each supergather, bin or node. Their layouts are the checkpoint's too, so a
/// change to one needs a new checkpoint version.
/// </summary>
internal sealed class PagedRecords(GatherLayout layout, IPageStore? store)
{
    // What stays in memory, in longest offsets: twice what a shot changes, and twice what an update of the model does.
    public const int UnderSpread = 2, UnderUpdate = 14;

    private readonly int rows = layout.Recipe.Rows.Count;

    /// <summary>As it was when the tables were laid out. Its frame may have grown since, which moves no bin.</summary>
    public GatherLayout Layout => layout;

    public IPageStore? Store => store;

    public double AlongOfBin(int bin) => bin * layout.Frame.BinWidth;

    public PagedTable<GatherSpectrum> Spectra()
    {
        int values = rows * layout.Recipe.LogSlowness.Count, azimuths = layout is PatchLayout ? AzimuthCensus.Length : 0;
        return Table<GatherSpectrum>(
            UnderSpread / layout.Width,
            sizeof(double) + (OffsetCensus.ClassCount * Unsafe.SizeOf<OffsetClass>()) + (values * sizeof(short))
                + (azimuths * sizeof(float)),
            (gather, to) =>
            {
                to.One(gather.WaterDepth);
                to.Many<OffsetClass>(gather.Census.Classes);
                to.Many<short>(gather.Values);
                to.Many<float>(gather.Azimuths?.Sums);
            },
            (number, from) =>
            {
                double water = from.One<double>();
                var census = new OffsetCensus(layout.Recipe.MaxOffset) { Classes = from.Many<OffsetClass>(OffsetCensus.ClassCount) };
                return new GatherSpectrum(number, layout.CentreOf(number), census, from.Many<short>(values), water)
                {
                    Azimuths = azimuths > 0 ? new() { Sums = from.Many<float>(azimuths) } : null,
                };
            });
    }

    public PagedTable<GatherAnalysis> Analyses() => Table<GatherAnalysis>(
        UnderUpdate / layout.Width,
        sizeof(int) + (3 * sizeof(double)) + (rows * ((4 * sizeof(float)) + sizeof(Doubt))),
        (gather, to) =>
        {
            to.One(gather.Fold);
            to.One(gather.WaterDepth);
            to.Many<float>(gather.LogSlowness);
            to.Many<float>(gather.Aperture);
            to.Many<float>(gather.Sigma);
            to.Many<float>(gather.Support.Strength);
            to.Many<Doubt>(gather.Support.Doubts);
            to.Many([gather.Support.Power, gather.Support.LiveShare]);
        },
        (number, from) => new GatherAnalysis(
            number, layout.CentreOf(number), from.One<int>(), from.One<double>(),
            from.Many<float>(rows), from.Many<float>(rows), from.Many<float>(rows),
            new Support(from.Many<float>(rows), from.Many<Doubt>(rows), from.One<double>(), from.One<double>())));

    public PagedTable<ModelColumn> Columns()
    {
        int times = ColumnBuilder.TimeAxis(layout.Recipe).Count;
        return Table<ModelColumn>(
            UnderUpdate / layout.Width,
            times * ((7 * sizeof(float)) + sizeof(Doubt)),
            (column, to) =>
            {
                foreach (float[] quantity in
                    (ReadOnlySpan<float[]>)[column.Depth, column.Interval, column.Rms, column.Stacking, column.AnomalyPercent,
                        column.Confidence])
                    to.Many<float>(quantity);
                to.Many<Doubt>(column.Doubts);
                to.Many<float>(column.SigmaPercent);
            },
            (number, from) => new ModelColumn(
                layout.ColumnOf(number), from.Many<float>(times), from.Many<float>(times), from.Many<float>(times),
                from.Many<float>(times), from.Many<float>(times), from.Many<float>(times), from.Many<Doubt>(times))
            {
                SigmaPercent = from.Many<float>(times),
            });
    }

    public PagedTable<NodeContrast> Contrasts(SlownessField field)
    {
        int layers = field.Layers.Count;
        return Table<NodeContrast>(
            UnderUpdate / field.Spacing,
            3 * layers * sizeof(float),
            (contrast, to) => to.Many<float>([.. contrast.Background, .. contrast.Slope, .. contrast.Confidence]),
            (_, from) => new NodeContrast(from.Many<float>(layers), from.Many<float>(layers), from.Many<float>(layers)));
    }

    /// <summary>A value for each of the cube's times.</summary>
    public PagedTable<float[]> Curves() => Table<float[]>(
        UnderUpdate / layout.Width, rows * sizeof(float), (curve, to) => to.Many<float>(curve), (_, from) => from.Many<float>(rows));

    /// <param name="resident">The records that stay in memory, for each metre of the longest offset.</param>
    public PagedTable<T> Table<T>(double resident, int length, Action<T, RecordWriter> write, Func<int, RecordReader, T> read)
        where T : class =>
        new(new RecordLayout<T>(length, write, read), store, layout.Resident(resident * layout.Recipe.MaxOffset));
}
