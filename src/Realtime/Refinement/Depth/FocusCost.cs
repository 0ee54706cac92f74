using System.Numerics.Tensors;
using Field.Realtime.Numerics;

namespace Field.Realtime.Refinement.Depth;

/// <summary>How far one image gather is from flat. Arrays are by offset section and then row.</summary>
internal interface IGatherMeasure
{
    /// <param name="gather">Tapered.</param>
    /// <param name="weights">What a flat event of amplitude 1 would be in the gather.</param>
    /// <param name="gradient">Is set to the gradient by the gather's samples.</param>
    double Cost(ReadOnlySpan<float> gather, ReadOnlySpan<float> weights, Span<float> gradient);
}

/// <summary>
/// A measure summed over image gathers at some places, as a function of the model, with its gradient by the adjoint state.
/// </summary>
internal sealed class FocusCost
{
    /// <summary>A place with less weight than this is not worth migrating.</summary>
    private const double LeastShare = 0.01;

    // A section has no weight at its very end, where it covers half the zone, and full weight from 95%.
    private const double LeastCover = 0.5, CoverRamp = 0.45;

    private readonly TimeTables tables;
    private readonly PlaceTable table;
    private readonly PlaceTable byTable;
    private readonly float[] gather;
    private readonly float[] byGather;
    private readonly float[] scales;
    private readonly float[] weights;
    private readonly float[][] covers;

    public FocusCost(DepthModel model, ImagePlan plan, Axis places)
    {
        Plan = plan;
        Places = places;
        tables = new TimeTables(model, places, plan.Times, plan.Reach);
        table = tables.NewTable();
        byTable = tables.NewTable();
        gather = new float[plan.Size];
        byGather = new float[plan.Size];
        scales = new float[plan.Size];
        weights = new float[plan.Size];
        covers = [.. Enumerable.Range(0, places.Count).Select(place =>
            Enumerable.Range(0, plan.Sections.Length).Select(section => (float)plan.Cover(section, places[place])).ToArray())];

        // What a gather knows of velocity falls faster than its share of the offsets.
        double[] liveRows = [.. plan.Sections.Select((_, section) => (double)TensorPrimitives.Sum(Rows(plan.Taper, section)))];
        Shares = [.. covers.Select(cover =>
            Math.Pow(liveRows.Zip(cover, (rows, c) => rows * CoverWeight(c)).Sum() / Math.Max(liveRows.Sum(), 1), 2))];
    }

    public ImagePlan Plan { get; }

    public Axis Places { get; }

    /// <summary>The weight of each place: 1 where it has every offset.</summary>
    public double[] Shares { get; }

    /// <param name="byVelocity">The gradient by each cell's velocity is added to it, unless it is empty.</param>
    public double Evaluate(IGatherMeasure measure, Span<double> byVelocity, CancellationToken cancel)
    {
        tables.Trace(cancel);
        double cost = 0;
        for (int place = 0; place < Places.Count; place++)
        {
            if (Shares[place] < LeastShare)
                continue;
            tables.Fill(place, table);
            Array.Clear(gather);
            for (int section = 0; section < Plan.Sections.Length; section++)
            {
                cancel.ThrowIfCancellationRequested();
                float weight = CoverWeight(covers[place][section]);
                TensorPrimitives.Multiply(Rows(Plan.Taper, section), weight, Rows(scales, section));
                TensorPrimitives.Multiply(Rows(scales, section), covers[place][section], Rows(weights, section));
                if (weight > 0)
                    KirchhoffSum.Migrate(Plan, section, Places[place], table, Rows(gather, section));
            }
            TensorPrimitives.Multiply(scales, Plan.Gain, scales);
            TensorPrimitives.Multiply(gather, scales, gather);
            cost += Shares[place] * measure.Cost(gather, weights, byGather);
            if (byVelocity.IsEmpty)
                continue;
            TensorPrimitives.Multiply(byGather, scales, byGather);
            TensorPrimitives.Multiply(byGather, (float)Shares[place], byGather);
            for (int section = 0; section < Plan.Sections.Length; section++)
            {
                cancel.ThrowIfCancellationRequested();
                if (CoverWeight(covers[place][section]) > 0)
                    KirchhoffSum.Gradient(Plan, section, Places[place], table, Rows(byGather, section), byTable);
            }
            tables.Collect(place, table, byTable);
        }
        if (!byVelocity.IsEmpty)
            tables.Adjoint(byVelocity, cancel);
        return cost;
    }

    // Where a section ends inside the Fresnel zone, its image is shifted in phase, which would pass for moveout.
    private static float CoverWeight(float cover) => (float)ImagePlan.Rise((cover - LeastCover) / CoverRamp);

    private Span<float> Rows(float[] values, int section) => values.AsSpan(section * Plan.Times.Count, Plan.Times.Count);
}
