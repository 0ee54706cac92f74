using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Depth;

/// <summary>The few functions of one axis that are not zero at a node or layer.</summary>
internal readonly record struct Stencil(int First, double[] Values);

/// <summary>
/// Smooth changes of the rock's velocity, in m/s by cell, from a few coefficients: each function is one along the line times one down.
/// Coefficients go by the function along the line and then the one down, and are about a share of the velocity.
/// </summary>
internal sealed class Basis(Stencil[] along, Stencil[] down) : ILinearOperator
{
    public Stencil[] Along { get; } = along;

    public Stencil[] Down { get; } = down;

    public int AlongCount { get; } = along.Max(stencil => stencil.First + stencil.Values.Length);

    public int DownCount { get; } = down.Max(stencil => stencil.First + stencil.Values.Length);

    public int ModelSize => AlongCount * DownCount;

    public int DataSize => Along.Length * Down.Length;

    /// <summary>One parameter: the ramp's velocity at the bottom, with its top held.</summary>
    public static Basis Slope(DepthModel model) =>
        new(Uniform(model), [.. Ramp(model).Down.Select(stencil => new Stencil(0, stencil.Values[1..]))]);

    /// <summary>Etgen's two parameters: the velocities at the top and the bottom of the model.</summary>
    public static Basis Ramp(DepthModel model)
    {
        double[] mean = model.Mean(cell => model.Velocity[cell]);
        return new Basis(Uniform(model), [.. mean.Select((_, layer) => model.CentreOf(layer) / model.Tops[^1])
            .Select(share => new Stencil(0, [mean[0] * (1 - share), mean[^1] * share]))]);
    }

    /// <summary>Bicubic B-splines, whose knots spread with depth as the layers do.</summary>
    /// <param name="nodesPerKnot">Along the line; null for no lateral change.</param>
    public static Basis Splines(DepthModel model, int? nodesPerKnot, int layersPerKnot)
    {
        double[] mean = model.Mean(cell => model.Velocity[cell]);
        Stencil[] along = nodesPerKnot is { } apart
            ? [.. Enumerable.Range(0, model.Along.Count).Select(node => Cubic((double)node / apart, 1))] : Uniform(model);
        return new Basis(along, [.. mean.Select((velocity, layer) => Cubic((layer + 0.5) / layersPerKnot, velocity))]);
    }

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        for (int cell = 0; cell < DataSize; cell++)
        {
            Stencil x = Along[cell / Down.Length];
            Stencil z = Down[cell % Down.Length];
            for (int i = 0; i < x.Values.Length; i++)
            {
                for (int j = 0; j < z.Values.Length; j++)
                    data[cell] += (float)(x.Values[i] * z.Values[j]) * model[((x.First + i) * DownCount) + z.First + j];
            }
        }
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        for (int cell = 0; cell < DataSize; cell++)
        {
            Stencil x = Along[cell / Down.Length];
            Stencil z = Down[cell % Down.Length];
            for (int i = 0; i < x.Values.Length; i++)
            {
                for (int j = 0; j < z.Values.Length; j++)
                    model[((x.First + i) * DownCount) + z.First + j] += (float)(x.Values[i] * z.Values[j]) * data[cell];
            }
        }
    }

    private static Stencil[] Uniform(DepthModel model) => [.. Enumerable.Repeat(new Stencil(0, [1]), model.Along.Count)];

    private static Stencil Cubic(double knots, double scale)
    {
        (double a, double b, double c, double d) = CubicBSpline.Weights(knots - (int)knots);
        return new Stencil((int)knots, [scale * a / 6, scale * b / 6, scale * c / 6, scale * d / 6]);
    }
}
