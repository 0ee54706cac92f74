using System.Numerics.Tensors;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>Where one supergather's peaks really are, against the model's curve.</summary>
/// <param name="Miss">At each time, the peak's ln w less the model's.</param>
/// <param name="Height">The peak's coherence.</param>
/// <param name="Trust">From 0 to 1, by the fold, the aperture and the peak's height over the noise.</param>
internal sealed record Misfit(float[] Miss, float[] Height, float[] Trust)
{
    /// <summary>A peak so far from the model, in ln w, counts for a third. A strong rival further off can still win.</summary>
    private const double RivalReach = 0.15;

    /// <summary>The rows to each side that one reflection's wavelet reaches.</summary>
    private const int WaveletRows = 3;

    /// <summary>The RMS miss of all its reflections.</summary>
    public double Overall => Scatter(0, Miss.Length, _ => 1);

    public static Misfit Of(GatherSpectrum spectrum, Moveout moveout, Recipe recipe)
    {
        Axis scan = recipe.LogSlowness, rows = recipe.Rows;
        Misfit misfit = new(new float[rows.Count], new float[rows.Count], new float[rows.Count]);
        for (int row = 0; row < rows.Count; row++)
        {
            double best = 0, model = moveout.LogSlowness[row];
            for (int w = scan.Nearest(model - (2 * RivalReach)); w <= scan.Nearest(model + (2 * RivalReach)); w++)
            {
                float before = At(w - 1), height = At(w), after = At(w + 1);
                if (height <= best || height < before || height <= after)
                    continue;
                double miss = scan[w] + (scan.Step * (before - after) / (2 * (before - (2 * height) + after))) - model;
                double score = height * Math.Exp(-miss * miss / (RivalReach * RivalReach));
                if (score <= best)
                    continue;
                best = score;
                misfit.Miss[row] = (float)miss;
                misfit.Height[row] = height;
            }
            bool isReflection = Math.Exp(-model - misfit.Miss[row]) >= recipe.SlowestReflection;
            misfit.Trust[row] = isReflection ? (float)(Support.Trust(moveout, row, misfit.Height[row], recipe) * recipe.EarlyWeight(rows[row])) : 0;

            float At(int w) => spectrum[(Math.Clamp(w, 0, scan.Count - 1) * rows.Count) + row];
        }
        return misfit;
    }

    /// <summary>The RMS miss of the reflections about a row.</summary>
    public double About(int row) => Scatter(row - WaveletRows, row + WaveletRows + 1, near => WaveletRows + 1 - Math.Abs(near - row));

    /// <summary>A row on the flank of a stronger reflection tells nothing of its own time.</summary>
    public double Weight(int row)
    {
        float most = TensorPrimitives.Max<float>(Height.AsSpan(Math.Max(0, row - WaveletRows)..Math.Min(Height.Length, row + WaveletRows + 1)));
        return most > 0 ? Trust[row] * Math.Pow(Height[row] / most, 2) : 0;
    }

    private double Scatter(int first, int end, Func<int, int> taper)
    {
        double sum = 0, total = 1e-9;
        for (int row = Math.Max(first, 0); row < Math.Min(end, Miss.Length); row++)
        {
            double weight = taper(row) * Trust[row] * Height[row] * Height[row];
            sum += weight * Miss[row] * Miss[row];
            total += weight;
        }
        return Math.Sqrt(sum / total);
    }
}
