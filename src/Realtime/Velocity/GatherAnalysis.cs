using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>The model against one supergather, at the cube's times.</summary>
/// <param name="LogSlowness">The stacking slowness that the model predicts.</param>
/// <param name="Sigma">One standard deviation of the interval velocity, as a fraction.</param>
internal sealed record GatherAnalysis(
    int Number, Point Centre, int Fold, double WaterDepth, float[] LogSlowness, float[] Aperture, float[] Sigma, Support Support)
{
    /// <summary>Below this a sample's confidence is given a reason, and nothing is reported from it.</summary>
    public const double LowConfidence = 0.4;

    /// <summary>The RMS phase error across the offsets, in radians, at which a supergather is worth doing again.</summary>
    private const double PhaseTolerance = 0.2;

    /// <summary>Below the last row with this share of the best fold, stacking velocity follows RMS velocity.</summary>
    private const double SoundFoldShare = 0.8;

    /// <summary>It is 0.55 where two deviations are 6%.</summary>
    public static float ConfidenceOf(float sigma) => MathF.Pow(0.55f, sigma * sigma / (0.03f * 0.03f));

    public static double SigmaOf(float confidence) => 0.03 * Math.Sqrt(Math.Log(confidence, 0.55));

    public float Confidence(int row) => ConfidenceOf(Sigma[row]);

    public static GatherAnalysis Of(
        GatherSpectrum gather, Moveout moveout, SlownessField field, Point[]? dips, double waterDepth, Recipe recipe)
    {
        int rows = recipe.Rows.Count;
        Support support = Support.Of(gather, moveout, recipe);
        ErrorBars bars = ErrorBars.Of(field, gather.Centre, Misfit.Of(gather, moveout, recipe), moveout.Aperture, dips, waterDepth, recipe);
        for (int row = 0; row < rows; row++)
        {
            // Where there is no confidence, the structure is named if it makes half of a bar that would be too wide.
            if (ConfidenceOf(Math.Min(bars.Sigma[row], 2 * bars.Structure[row])) < LowConfidence)
                support.Doubts[row] = Doubt.Structure;
        }

        // Where the mute or the end of the record leaves a few offsets, they would set the stacking slowness wandering.
        float[] slowness = field.SlownessAt(gather.Centre);
        float[] held = field.Layers.Held(slowness, support.LastTime(recipe.Rows));
        double soundFold = SoundFoldShare * moveout.Fold.Max();
        int last = Array.FindLastIndex(moveout.Fold, fold => fold >= soundFold);
        int first = Math.Min(recipe.Rows.Nearest(recipe.FirstClearTime), last);
        float[] stacking = new float[rows];
        for (int row = 0; row < rows; row++)
        {
            int sound = Math.Clamp(row, first, last);
            stacking[row] = moveout.LogSlowness[sound] + (float)Math.Log(Rms(slowness, sound) / Rms(held, row));
        }
        return new GatherAnalysis(
            gather.Number, gather.Centre, gather.Census.Fold, waterDepth, stacking, moveout.Aperture[..rows], bars.Sigma, support);

        double Rms(float[] column, int row) => field.Layers.Integrate(column, recipe.Rows[row]).Rms;
    }

    /// <summary>Whether other dips would show in the stack. Dip takes p² from w², so it changes ln w by half their ratio.</summary>
    public bool IsUpsetBy(Point[] before, Point[] after, Recipe recipe) => Shows(row =>
        (after[row].Dot(after[row]) - before[row].Dot(before[row])) / (2 * Math.Exp(2 * LogSlowness[row])), recipe);

    /// <summary>Whether a change of ln w at each row would show in the stack.</summary>
    public bool Shows(Func<int, double> change, Recipe recipe) => PhaseTolerance * recipe.Period
        < Math.Tau * Math.Sqrt(Enumerable.Range(0, Aperture.Length).Average(row => Math.Pow(change(row) * Aperture[row], 2)));

    /// <summary>The reason that holds most often among the reflections that would have fixed the velocity at a row.</summary>
    public Doubt DoubtAt(int row)
    {
        if (Confidence(row) >= LowConfidence)
            return Doubt.None;
        if (Support.Doubts[row] == Doubt.Structure)
            return Doubt.Structure;
        Span<int> votes = stackalloc int[(int)Doubt.Structure + 1];
        Doubt most = Doubt.NoSignal;
        for (int below = row; below < Math.Min(row + 1 + (Sigma.Length / 4), Sigma.Length); below++)
        {
            Doubt doubt = Support.Doubts[below];
            votes[(int)doubt]++;
            if (votes[(int)doubt] > votes[(int)most])
                most = doubt;
        }
        return most;
    }
}
