using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>Turns the layers under one place into velocities against time.</summary>
internal static class ColumnBuilder
{
    /// <summary>At least 100 samples, at a step that divides the 20 ms of the export.</summary>
    public static Axis TimeAxis(Recipe recipe)
    {
        double step = ((double[])[0.02, 0.01, 0.005, 0.002]).FirstOrDefault(step => 100 * step <= recipe.Time.Last + 1e-9, 0.001);
        return new Axis(0, step, (int)((recipe.Time.Last / step) + 1.001));
    }

    /// <param name="background">The logarithm of the slowness that each layer is compared with.</param>
    public static ModelColumn Build(Point place, GatherAnalysis gather, SlownessField field, float[] background, Recipe recipe)
    {
        Axis time = TimeAxis(recipe), rows = recipe.Rows;
        Layering layers = field.Layers;
        float[] slowness = layers.Held(field.SlownessAt(place), gather.Support.LastTime(rows));

        // Stacking velocity is smooth as a multiple of RMS velocity, and that carries it to times before the cube's first.
        float[] excess = [.. Enumerable.Range(0, rows.Count)
            .Select(row => (float)(Math.Exp(-gather.LogSlowness[row]) / layers.Integrate(slowness, rows[row]).Rms))];
        var column = new ModelColumn(place.X, New(), New(), New(), New(), New(), New(), new Doubt[time.Count]) { SigmaPercent = New() };
        for (int i = 0; i < time.Count; i++)
        {
            (double depth, double rms) = layers.Integrate(slowness, time[i]);
            (int layer, double into) = layers.Locate(slowness, time[i]);
            double past = into - (layers.Thickness[layer] / 2);
            int other = Math.Clamp(layer + Math.Sign(past), 0, layers.Count - 1);
            double share = Math.Min(1, 2 * Math.Abs(past) / (layers.Thickness[layer] + layers.Thickness[other]));
            double here = double.Lerp(Math.Log(slowness[layer]), Math.Log(slowness[other]), share);
            column.Depth[i] = (float)depth;
            column.Rms[i] = (float)rms;
            column.Interval[i] = (float)Math.Exp(-here);
            column.Stacking[i] = (float)rms * rows.Interpolate(excess, time[i]);
            column.AnomalyPercent[i] = (float)(100 * (Math.Exp(double.Lerp(background[layer], background[other], share) - here) - 1));
            column.SigmaPercent[i] = 100 * rows.Interpolate(gather.Sigma, time[i]);
            column.Confidence[i] = GatherAnalysis.ConfidenceOf(column.SigmaPercent[i] / 100);
            if (column.Confidence[i] < GatherAnalysis.LowConfidence)
                column.Doubts[i] = gather.DoubtAt(rows.Nearest(time[i])) is var doubt and not Doubt.None ? doubt : Doubt.NoSignal;
        }
        return column;

        float[] New() => new float[time.Count];
    }
}
