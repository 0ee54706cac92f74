using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>
/// How far the interval velocity under one supergather may be out. Its peaks are inverted by Dix's rule for ground that is as rough as
/// real rock, so the search's smooth prior has no say. Neighbours do not shrink it, since they share its reflectors and so its errors.
/// The constants were fitted to the true errors of six modelled lines.
/// </summary>
/// <param name="Sigma">One standard deviation at each of the cube's times, as a fraction.</param>
/// <param name="Structure">The part of that which is for dips that the model does not account for.</param>
internal sealed record ErrorBars(float[] Sigma, float[] Structure)
{
    /// <summary>The interval velocity is averaged over so many seconds, or over this share of a short record.</summary>
    private const double Window = 0.22, MostOfRecord = 0.15;

    // A peak tells stacking slowness to this share of its width, and no better than this share of the misfit about it.
    private const double PeakShare = 0.03, MisfitShare = 0.38;

    // In each RoughTime seconds ln v may change by Roughness, by Smear times what the model shows, which the search has smoothed, and
    // by Contrast times the coherence there, since a strong reflection is a change that the layers are too thick to show.
    private const double RoughTime = 0.1, Roughness = 0.05, Smear = 30, Contrast = 0.45;

    /// <summary>Layers to each side over which the model's change is averaged.</summary>
    private const int SmearLayers = 3;

    /// <summary>The share of the variance of the change which the peaks ask for that is taken to be the model's error.</summary>
    private const double AskedShare = 0.27;

    /// <summary>Under beds that dip by θ the error is this times sin²θ times the misfit, so an explained dip costs nothing.</summary>
    private const double DipError = 2.8;

    /// <param name="dips">As the tracer takes them.</param>
    public static ErrorBars Of(
        SlownessField field, Point place, Misfit misfit, float[] aperture, Point[]? dips, double waterDepth, Recipe recipe)
    {
        Axis rows = recipe.Rows;
        Layering layers = field.Layers;
        float[] slowness = field.SlownessAt(place);
        double[] shares = new double[layers.Count], asked = new double[layers.Count];
        BandedCholesky curvature = Known(layers, slowness, field.Top?.Invoke(place), waterDepth, misfit, rows);

        // Peaks count in full from twice what chance gives.
        double real = Math.Clamp((TensorPrimitives.Sum(misfit.Trust) / Support.ChanceRows) - 1, 0, 1);
        for (int row = 0; row < rows.Count; row++)
        {
            double weight = real * misfit.Weight(row);
            if (weight == 0)
                continue;
            weight /= Math.Pow(PeakShare * recipe.Period / (Math.Tau * aperture[row]), 2) + Math.Pow(MisfitShare * misfit.About(row), 2);
            int reached = Share(0, rows[row], isSquared: true);
            for (int one = 0; one < reached; one++)
            {
                asked[one] += weight * shares[one] * misfit.Miss[row];
                for (int other = 0; other <= one; other++)
                    curvature[one, other] += weight * shares[one] * shares[other];
            }
        }
        curvature.Factor(CancellationToken.None);
        curvature.Solve(asked);

        ErrorBars bars = new(new float[rows.Count], new float[rows.Count]);
        double half = Math.Min(Window, MostOfRecord * rows.Last) / 2, overall = misfit.Overall, steepest = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            steepest = Math.Clamp((dips?[row].Length() ?? 0) * layers.Integrate(slowness, rows[row]).Rms, steepest, 1);
            double structure = DipError * steepest * steepest * overall;
            Share(rows[row] - half, rows[row] + half, isSquared: false);
            double change = TensorPrimitives.Dot<double>(shares, asked);
            curvature.SolveLower(shares);
            double variance = TensorPrimitives.SumOfSquares<double>(shares) + (AskedShare * change * change) + (structure * structure);
            bars.Sigma[row] = (float)Math.Sqrt(variance);
            bars.Structure[row] = (float)structure;
        }
        return bars;

        // Each layer's share of the mean velocity between two times, or by Dix's rule of the mean square. Gives the layers reached.
        int Share(double from, double to, bool isSquared)
        {
            Array.Clear(shares);
            double top = 0, total = 0;
            int layer = 0;
            for (; layer < layers.Count && top < to; layer++)
            {
                double bottom = layer < layers.Count - 1 ? top + (2 * layers.Thickness[layer] * slowness[layer]) : to;
                shares[layer] = Math.Max(0, Math.Min(bottom, to) - Math.Max(top, from))
                    / (isSquared ? slowness[layer] * slowness[layer] : slowness[layer]);
                total += shares[layer];
                top = bottom;
            }
            for (int i = 0; i < layer; i++)
                shares[i] /= total;
            return layer;
        }
    }

    /// <summary>
    /// The geometric mean of neighbours' deviations. Each is a noisy estimate, and one that is small by chance would pass for confidence.
    /// </summary>
    public static float[] Pooled(IReadOnlyList<float[]> sigmas)
    {
        float[] mean = new float[sigmas[0].Length], logs = new float[mean.Length];
        foreach (float[] sigma in sigmas)
        {
            TensorPrimitives.Log<float>(sigma, logs);
            TensorPrimitives.MultiplyAdd(logs, 1f / sigmas.Count, mean, mean);
        }
        TensorPrimitives.Exp<float>(mean, mean);
        return mean;
    }

    /// <summary>The inverse covariance of ln s before any reflection: a random walk in time, any water, and the first arrivals.</summary>
    private static BandedCholesky Known(Layering layers, float[] slowness, KnownTop? top, double waterDepth, Misfit misfit, Axis rows)
    {
        BandedCholesky matrix = new();
        matrix.Reset(layers.Count, layers.Count);
        float[] coherence = [.. misfit.Height.Zip(misfit.Trust, (height, trust) => height * trust)];
        double floor = 0, time = 0;
        for (int layer = 0; layer < layers.Count; layer++)
        {
            double through = 2 * layers.Thickness[layer] * slowness[layer];
            floor += layers.Thickness[layer];
            time += through;
            double? stated = floor <= waterDepth ? Prior.WaterDeviation : top?.Between(floor - layers.Thickness[layer], floor)?.Deviation;
            matrix[layer, layer] += Math.Pow(stated ?? 1, -2);
            if (layer == 0)
                continue;
            double change = 0;
            for (int near = Math.Max(0, layer - SmearLayers); near <= Math.Min(layers.Count - 1, layer + SmearLayers); near++)
                change += (SmearLayers + 1 - Math.Abs(near - layer)) * Math.Abs(Departure(near + 1) - Departure(near - 1)) / 2;
            change *= Smear / Math.Pow(SmearLayers + 1, 2);
            double contrast = Contrast * rows.Interpolate(coherence, time - (through / 2));
            double weight = RoughTime / through / ((Roughness * Roughness) + (change * change) + (contrast * contrast));
            matrix[layer, layer] += weight;
            matrix[layer - 1, layer - 1] += weight;
            matrix[layer, layer - 1] -= weight;
        }
        return matrix;

        double Departure(int layer)
        {
            int within = Math.Clamp(layer, 0, layers.Count - 1);
            return Math.Log(slowness[within]) - layers.Trend[within];
        }
    }
}
