using System.Numerics.Tensors;
using Field.Realtime.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>The little of a supergather's analysis that stays in memory, for what is judged over the whole survey.</summary>
/// <param name="Confidence">The highest at any time.</param>
/// <param name="IsAtEdge">Many of its times peak at the edge of the scan.</param>
internal readonly record struct GatherNote(
    int Number, int Fold, float Power, float LiveShare, float Confidence, bool HasSignal, bool IsAtEdge)
{
    /// <summary>It is at the edge of the scan if more than one row in so many is. Set by trial on modelled lines.</summary>
    private const int EdgeRowsOneIn = 6;

    /// <summary>From the office's velocities; none where there are none.</summary>
    public Departure Departure { get; init; }

    /// <summary>At over half of its times the beds are too steep or broken for the method.</summary>
    public bool IsOutOfDepth { get; init; }

    public static GatherNote Of(GatherAnalysis gather)
    {
        Support support = gather.Support;
        return new GatherNote(
            gather.Number, gather.Fold, (float)support.Power, (float)support.LiveShare, GatherAnalysis.ConfidenceOf(gather.Sigma.Min()),
            TensorPrimitives.Sum(support.Strength) > Support.ChanceRows,
            support.Doubts.Count(doubt => doubt == Doubt.EdgeOfScan) > support.Doubts.Length / EdgeRowsOneIn)
        {
            IsOutOfDepth = 2 * support.Doubts.Count(doubt => doubt == Doubt.Structure) > support.Doubts.Length,
        };
    }
}

/// <param name="Change">The logarithm of the model's RMS velocity over the office's, between two rows of the cube.</param>
internal readonly record struct Departure(float Change, short FirstRow, short LastRow)
{
    /// <summary>The office is contradicted only from times at which the model is well supported.</summary>
    private const double LeastConfidence = 0.7;

    // By RMS velocity, since under a lens the stacking velocity swings to both sides. The worst third of the supported times counts.
    public static Departure Of(GatherAnalysis gather, SlownessField field, Expectation expected, Axis rows)
    {
        float[] slowness = field.SlownessAt(gather.Centre);
        int[] sound =
            [.. Enumerable.Range(0, rows.Count).Where(row => gather.Confidence(row) >= LeastConfidence && expected.Covers(rows[row]))];
        double[] changes =
            [.. sound.Select(row => Math.Log(field.Layers.Integrate(slowness, rows[row]).Rms / expected.At(gather.Centre.X, rows[row])))];
        int third = sound.Length / 3;
        return third == 0 ? default : Enumerable.Range(0, sound.Length - third + 1)
            .Select(start => new Departure(
                (float)changes.Skip(start).Take(third).Average(), (short)sound[start], (short)sound[start + third - 1]))
            .MaxBy(part => Math.Abs(part.Change));
    }
}
