using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>How well each time of one supergather bears out the model's stacking velocity, from 0 to 1, and what holds it back.</summary>
/// <param name="Power">Mean coherence along the model, over the times that have fold and aperture.</param>
/// <param name="LiveShare">The share of the times that have fold and aperture, and so could show a reflection.</param>
internal sealed record Support(float[] Strength, Doubt[] Doubts, double Power, double LiveShare)
{
    /// <summary>Chance peaks seldom add up to more support than so many clear rows.</summary>
    public const int ChanceRows = 3;

    // Support rises from none to full between these folds, and these radians of phase for a unit change of ln w. Any two traces fit some
    // hyperbola; the other limits were set by trial on modelled lines.
    private const int LeastFold = 2, FullFold = 16, LeastSharpness = 1, FullSharpness = 5;

    // It rises likewise between these heights of the peak, in deviations of noise. Set by trial on modelled lines.
    private const float LeastPeak = 2.5f, ClearPeak = 8;

    // The flanks are read so many of the peak's widths away, but no further than this in ln w, where other events lie.
    private const double FlankWidths = 2, FurthestFlank = 0.3;

    /// <summary>A peak at the scan's edge that is further than this from the model, in ln w, is taken for another event.</summary>
    private const double EdgeReach = 0.25;

    public static Support Of(GatherSpectrum spectrum, Moveout moveout, Recipe recipe)
    {
        Axis scan = recipe.LogSlowness;
        int rows = recipe.Rows.Count;
        float[] line = new float[scan.Count];
        var support = new Support(new float[rows], new Doubt[rows], 0, 0);
        double power = 0, chances = 0;
        for (int row = 0; row < rows; row++)
        {
            int top = 0;
            for (int w = 0; w < scan.Count; w++)
            {
                line[w] = spectrum[(w * rows) + row];
                if (line[w] > line[top])
                    top = w;
            }
            double at = moveout.LogSlowness[row], sharpness = 2 * Math.PI * moveout.Aperture[row] / recipe.Period;
            double height = scan.Interpolate(line, at), flank = Math.Min(FlankWidths / (sharpness + 1), FurthestFlank);

            // Only a peak counts: what stands above the flanks, against what noise alone would give.
            double peak = height - Math.Max(0, (scan.Interpolate(line, at - flank) + scan.Interpolate(line, at + flank)) / 2);
            float noise = GatherPower.NoiseLevel(moveout.Fold[row]);
            double fold = Ramp(moveout.Fold[row], LeastFold, FullFold), aperture = Ramp(sharpness, LeastSharpness, FullSharpness);
            double signal = Ramp(peak / noise, LeastPeak, ClearPeak);
            bool peaksAtEdge = (top == 0 || top == scan.Count - 1) && line[top] > ClearPeak * noise;
            bool edge = at < scan[1] || at > scan[scan.Count - 2] || (peaksAtEdge && Math.Abs(scan[top] - at) < EdgeReach);
            bool isTooSlow = Math.Exp(-at) < recipe.SlowestReflection;

            support.Strength[row] = (float)(edge || isTooSlow ? 0 : fold * aperture * signal);
            support.Doubts[row] = isTooSlow ? Doubt.TooSlow
                : fold < 0.5 && spectrum.Census.Fold < FullFold ? Doubt.LowFold
                : aperture < 0.5 ? Doubt.ShortOffsets
                : fold < 0.5 ? Doubt.LowFold
                : edge ? Doubt.EdgeOfScan
                : signal < 0.5 ? Doubt.NoSignal
                : Doubt.Unresolved;
            power += fold * aperture * height;
            chances += fold * aperture;
        }
        return support with { Power = chances > 0 ? power / chances : 0, LiveShare = chances / rows };
    }

    /// <summary>Of the last reflection that bears out the model; infinite where there is none.</summary>
    public double LastTime(Axis rows) =>
        Array.FindLastIndex(Strength, strength => strength > 0.5) is >= 0 and var last ? rows[last] : double.PositiveInfinity;

    /// <summary>From 0 to 1: how far a peak of some height at a row can be believed, wherever it lies.</summary>
    public static double Trust(Moveout moveout, int row, double height, Recipe recipe) => Ramp(moveout.Fold[row], LeastFold, FullFold)
        * Ramp(Math.Tau * moveout.Aperture[row] / recipe.Period, LeastSharpness, FullSharpness)
        * Ramp(height / GatherPower.NoiseLevel(moveout.Fold[row]), LeastPeak, ClearPeak);

    private static double Ramp(double value, double from, double to) => Math.Clamp((value - from) / (to - from), 0, 1);
}
