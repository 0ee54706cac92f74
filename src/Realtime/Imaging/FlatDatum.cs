using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// Moves a model and its stack from the floating datum to the flat one. Between the two lies rock of the replacement velocity.
/// </summary>
internal static class FlatDatum
{
    public static LineImage Of(LineImage image, SurveyUnit unit)
    {
        if (image.Floating is not { Floats: true } datum)
            return image;
        double most = Math.Max(0, 2 * (datum.Flat!.Value - datum.Nodes.Values.Min()) / datum.Velocity);
        Axis Longer(Axis time) => time with { Count = time.Count + (int)(most / time.Step) };
        Axis stackTime = Longer(image.Stack.Time), modelTime = Longer(image.Model.Time);
        StackTrace MoveTrace(StackTrace trace, Point place) => trace.Changed(samples => Shifted(samples, stackTime, datum.ToFlat(place)));
        ModelColumn MoveColumn(ModelColumn column, Point place) =>
            Shifted(column, image.Model.Time, modelTime, datum.ToFlat(place), datum.Velocity);
        return image with
        {
            Datum = RecipeWords.Flat(datum, unit),
            Floating = datum with { Nodes = datum.Nodes.Clear() },
            Stack = new(stackTime, image.Stack.Traces.Changed(trace => MoveTrace(trace, new(trace.Along, 0)))),
            Model = new(modelTime, image.Model.Columns.Changed(column => MoveColumn(column, new(column.Along, 0)))),
            Volume = image.Volume?.Changed(MoveColumn, MoveTrace),
        };
    }

    /// <summary>The samples on an axis with their own step, later by a shift along it.</summary>
    public static float[] Shifted(float[] samples, Axis axis, double shift) =>
        Resampled(samples, axis with { First = axis.First + shift }, axis);

    /// <summary>The samples on another axis, by a windowed sinc. Beyond their ends they are 0.</summary>
    public static float[] Resampled(ReadOnlySpan<float> samples, Axis from, Axis to)
    {
        float[] moved = new float[to.Count];
        new Resampler(from.Step, to.Step, KernelWidths.Widest).Apply(samples, from.IndexOf(to.First), moved);
        return moved;
    }

    /// <summary>
    /// A static moves a reflection and leaves its moveout, x²/(2v²t), as it was. So the velocity that stacks it keeps v²t, where Dix's
    /// rule would add to that. Within twice the shift of the surface no hyperbola fits, and the factor is held.
    /// </summary>
    /// <param name="time">On the floating datum.</param>
    private static double StackingFactor(double time, double shift)
    {
        double held = Math.Max(time, 2 * Math.Abs(shift));
        return shift == 0 ? 1 : Math.Sqrt(held / (held + shift));
    }

    /// <summary>By Dix's rule, v²t adds up: the layer between the datums is added to it, or the top that is cut off taken out.</summary>
    private static ModelColumn Shifted(ModelColumn column, Axis from, Axis to, double shift, double rock)
    {
        float[] Each(Func<double, double> value) => [.. Enumerable.Range(0, to.Count).Select(i => (float)value(to[i] - shift))];
        bool IsOutside(double time) => time < -from.Step || time > from.Last + from.Step;
        float[] Moved(float[] values, double above) => Each(time => time < 0 ? above : from.Interpolate(values, time));
        float[] Mean(float[] speeds) => Each(time =>
        {
            double own = from.Interpolate(speeds, time), top = shift >= 0 ? rock : from.Interpolate(speeds, -shift);
            double square = ((own * own * time) + (top * top * shift)) / (time + shift);
            return time <= 0 ? rock : square > 0 && time + shift > from.Step ? Math.Sqrt(square) : from.Interpolate(column.Interval, time);
        });
        float[] stacking = column.IsStackingGiven ? Each(time => from.Interpolate(column.Stacking, time + shift))
            : Each(time => from.Interpolate(column.Stacking, time) * StackingFactor(time, shift));
        double raised = shift >= 0 ? rock * shift / 2 : -from.Interpolate(column.Depth, -shift);
        return new ModelColumn(
            column.Along,
            Each(time => raised + (time < 0 ? rock * time / 2
                : from.Interpolate(column.Depth, time) + (column.Interval[^1] * Math.Max(0, time - from.Last) / 2))),
            Moved(column.Interval, rock), Mean(column.Rms), stacking, Moved(column.AnomalyPercent, 0),
            Each(time => IsOutside(time) ? 0 : from.Interpolate(column.Confidence, time)),
            [.. Enumerable.Range(0, to.Count).Select(i => to[i] - shift)
                .Select(time => IsOutside(time) ? Doubt.NoSignal : column.Doubts[from.Nearest(time)])])
        {
            SigmaPercent = column.SigmaPercent.Length == 0 ? [] : Moved(column.SigmaPercent, column.SigmaPercent[0]),
        };
    }
}
