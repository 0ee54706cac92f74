using System.Numerics.Tensors;
using Field.Realtime.Refinement.Depth;

namespace Field.Realtime.Refinement.Dso;

/// <summary>
/// ‖Sᵛ D F T f‖² / ‖F T f‖² of an image gather f (Mulder and ten Kroode, equations 3 and 4): T tapers the nearest and furthest offsets,
/// F is the filter against multiples, D the weighted difference between neighbouring offsets, and S smooths across offsets by ¼, ½, ¼.
/// </summary>
/// <param name="smoothings">ν.</param>
/// <param name="filter">Null for none.</param>
internal sealed class DifferentialSemblance(int offsets, int rows, int smoothings, MultipleFilter? filter) : IGatherMeasure
{
    private readonly float[] ends = [.. Enumerable.Range(0, offsets * rows).Select(i =>
        (float)ImagePlan.Rise((Math.Min(i / rows, offsets - 1 - (i / rows)) + 1) / (1 + (offsets / 8.0))))];

    private readonly float[] image = new float[offsets * rows];
    private readonly float[] scratch = new float[offsets * rows];
    private readonly float[] nearShares = new float[Math.Max(0, offsets - 1) * rows];
    private readonly float[] farShares = new float[Math.Max(0, offsets - 1) * rows];
    private readonly float[] differences = new float[Math.Max(0, offsets - 1) * rows];

    // With this, a gentle curve costs about as much as it takes from semblance.
    private readonly float scale = offsets * offsets / 4f;

    public double Cost(ReadOnlySpan<float> gather, ReadOnlySpan<float> weights, Span<float> gradient)
    {
        gradient.Clear();
        if (offsets < 2)
            return 0;
        TensorPrimitives.Multiply(weights, ends, scratch);
        TensorPrimitives.Add(scratch.AsSpan(..^rows), scratch.AsSpan(rows), differences);
        TensorPrimitives.Add(differences, 1e-6f, differences);
        TensorPrimitives.Divide(scratch.AsSpan(..^rows), differences, farShares);
        TensorPrimitives.Divide(scratch.AsSpan(rows), differences, nearShares);
        TensorPrimitives.Negate(nearShares, nearShares);

        TensorPrimitives.Multiply(gather, ends, scratch);
        Filter(scratch, image);
        TensorPrimitives.Multiply(image.AsSpan(rows), farShares, differences);
        TensorPrimitives.MultiplyAdd(image.AsSpan(..^rows), nearShares, differences, differences);
        Smooth();
        float energy = TensorPrimitives.SumOfSquares<float>(image) + 1e-12f;
        float ratio = TensorPrimitives.SumOfSquares<float>(differences) / energy;

        Smooth();
        TensorPrimitives.Multiply(image, -ratio, scratch);
        TensorPrimitives.MultiplyAdd(differences, farShares, scratch.AsSpan(rows), scratch.AsSpan(rows));
        TensorPrimitives.MultiplyAdd(differences, nearShares, scratch.AsSpan(..^rows), scratch.AsSpan(..^rows));
        Filter(scratch, gradient);
        TensorPrimitives.Multiply(gradient, ends, gradient);
        TensorPrimitives.Multiply(gradient, 2 * scale / energy, gradient);
        return scale * ratio;
    }

    private void Filter(ReadOnlySpan<float> input, Span<float> output)
    {
        output.Clear();
        if (filter is null)
            input.CopyTo(output);
        else
            filter.Forward(input, output);
    }

    private void Smooth()
    {
        Span<float> quarters = scratch.AsSpan(0, differences.Length), values = differences;
        for (int pass = 0; pass < smoothings; pass++)
        {
            TensorPrimitives.Multiply(values, 0.25f, quarters);
            TensorPrimitives.Multiply(values, 0.5f, values);
            TensorPrimitives.Add(values[rows..], quarters[..^rows], values[rows..]);
            TensorPrimitives.Add(values[..^rows], quarters[rows..], values[..^rows]);
        }
    }
}
