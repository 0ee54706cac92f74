using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;

namespace Field.Plots;

/// <summary>What the geophysicist has given, laid over the plots that it was given on, and the panels to choose from.</summary>
internal static class GuidePlots
{
    /// <summary>A pick is shown on the semblance within so many bins of it.</summary>
    private const int ShownBins = 15;

    /// <param name="place">Of the semblance, in metres along and across.</param>
    public static Figure WithPicks(this Figure semblance, LineSnapshot line, Point? place)
    {
        VelocityPick[] near = line.Frame is not { } frame || place is not { } here ? []
            : [.. line.Corrections.ToGuidance().Picks
                .Where(pick => frame.Local(pick.Place).DistanceTo(here) <= ShownBins * frame.BinWidth)];
        return With(semblance, Series.Of("Given", SeriesStyle.Cross, Tone.Pick,
            near.Select(pick => (line.Unit.FromMetres(pick.Speed), pick.Time))));
    }

    /// <param name="gather">After moveout.</param>
    public static Figure WithMutes(this Figure gather, LineSnapshot line)
    {
        if (gather is not { X: { } offsets, Y: { } times })
            return gather;
        Guidance given = line.Corrections.ToGuidance();
        Series Mute(string name, Tone tone, ImmutableArray<MutePoint> mute, bool isInner)
        {
            (double Offset, double Time)[] corners = [.. mute.Select(corner => (line.Unit.FromMetres(corner.Offset), corner.Time))];
            return Series.Of(name, SeriesStyle.Line, tone, corners is not [var first, .., var last] ? []
                : [(0, first.Time), .. corners, isInner ? (last.Offset, times.Max) : (Math.Max(last.Offset, offsets.Max), last.Time)]);
        }
        return With(gather, Mute("Top mute", Tone.Pick, given.TopMute, isInner: false),
            Mute("Inner mute", Tone.Warning, given.InnerMute, isInner: true));
    }

    public static Figure Trials(LineSnapshot line, TrialPanels? panels, Viewport view, bool inBands)
    {
        string title = inBands ? "Bands (Hz)" : $"Constant velocities ({LineAxes.Speed(line)})";
        if (panels is not { Stacks: [var first, ..] stacks })
            return new Figure(title) { Empty = line.Image is null ? LineAxes.NoModel(line) : "No traces here. Touch the stack." };
        return SideBySide.Draw(title, stacks.Length, index => PanelOf(stacks[index]), first.Time, view, values => Scale(values));

        Panel PanelOf(TrialStack stack)
        {
            double[] choice = stack.Band is var (low, high) ? [low, high] : [Math.Round(line.Unit.FromMetres(stack.Speed!.Value))];
            return new(string.Join('–', choice), stack.Time, stack.Traces.Length, bin => stack.Traces[bin]) { Choice = choice };
        }

        static ColourScale Scale(float[] values)
        {
            double clip = Raster.Percentile([.. values.Where(value => value != 0).Select(Math.Abs)], 0.98) is > 0 and var usual ? usual : 1;
            return new("Amplitude", "", ColourMap.Seismic, -clip, clip);
        }
    }

    private static Figure With(Figure figure, params Series[] more) =>
        figure.X is null ? figure : figure with { Series = [.. figure.Series, .. more.Where(series => series.X.Length > 0)] };
}
