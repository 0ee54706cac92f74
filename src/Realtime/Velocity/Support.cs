using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>How well each time of one supergather bears out the model's stacking velocity, from 0 to 1, and what holds it back.</summary>
/// <param name="Power">Mean coherence along the model, over the times that have fold and aperture.</param>
/// <param name="Opportunity">The share of the times that have fold and aperture, and so could show a reflection.</param>
internal sealed record Support(float[] Strength, Doubt[] Doubts, double Power, double Opportunity)
{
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
                top = (line[w] = spectrum[(w * rows) + row]) > line[top] ? w : top;
            double at = moveout.LogSlowness[row], sharpness = 2 * Math.PI * moveout.Aperture[row] / recipe.Period;
            double height = scan.Interpolate(line, at), flank = Math.Min(2 / (sharpness + 1), 0.3);

            // Only a peak counts: what stands above the flanks, against what noise alone would give.
            double peak = height - Math.Max(0, (scan.Interpolate(line, at - flank) + scan.Interpolate(line, at + flank)) / 2);
            float noise = GatherPower.NoiseLevel(moveout.Fold[row]);
            double fold = Ramp(moveout.Fold[row], 2, 16), aperture = Ramp(sharpness, 1, 5), signal = Ramp(peak / noise, 2.5, 8);
            bool peaksAtEdge = (top == 0 || top == scan.Count - 1) && line[top] > 8 * noise && line[top] > 2 * height;
            bool edge = at < scan[1] || at > scan[scan.Count - 2] || (peaksAtEdge && Math.Abs(scan[top] - at) < 0.25);

            support.Strength[row] = (float)(edge ? 0 : fold * aperture * signal);
            support.Doubts[row] = fold < 0.5 && spectrum.Census.Fold < 16 ? Doubt.LowFold
                : aperture < 0.5 ? Doubt.ShortOffsets : fold < 0.5 ? Doubt.LowFold : edge ? Doubt.EdgeOfScan : Doubt.NoSignal;
            (power, chances) = (power + (fold * aperture * height), chances + (fold * aperture));
        }
        return support with { Power = chances > 0 ? power / chances : 0, Opportunity = chances / rows };
    }

    private static double Ramp(double value, double from, double to) => Math.Clamp((value - from) / (to - from), 0, 1);
}
