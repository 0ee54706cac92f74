using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Velocity;

namespace Field.Plots;

/// <summary>One of the line's models, live or refined, drawn so that it can be compared with the others.</summary>
internal static class ModelPlots
{
    public static Figure Draw(ILineView source, LineSnapshot line, Viewport view, Query query)
    {
        string show = query.Choice("show", "velocity", "difference", "stack", "image");
        if (query.Whole("model", 1) is not { } number)
        {
            return Named("live model", show switch
            {
                "velocity" => SectionPlots.Velocity(line, view, "interval", inDepth: false),
                "stack" => SectionPlots.Stack(line, view),
                "difference" => new Figure("Difference") { Empty = "Touch a refined model to see how it differs from the live one." },
                _ => NoImage,
            });
        }

        RefinedRevision revision = line.Refinements.Find(number)
            ?? throw new BadInputException("model", $"there is no refined model {number}");
        string name = $"model {number}, {revision.Method}";
        if (line.Obstacle(revision) is not null || source.Refinery?.Read(revision) is not { } model)
            return new Figure("Refined " + name) { Empty = $"It cannot be shown: {line.Obstacle(revision) ?? RevisionStanding.Lost}." };
        LineSnapshot refined = line with { Image = model.Image, Refined = model };
        return Named(name, show switch
        {
            "velocity" => SectionPlots.Velocity(refined, view, "interval", inDepth: false, colouredAs: line.Image?.Model),
            "stack" => SectionPlots.Stack(refined, view),
            "difference" => Difference(line with { Refined = model }, model.Image, view),
            _ => model.Depth is { Traces.IsEmpty: false } image ? SectionPlots.Migrated(refined, image, view) : NoImage,
        });
    }

    private static Figure NoImage => new("Depth image") { Empty = "Only the methods that migrate give a depth image." };

    private static Figure Named(string name, Figure figure) => figure with { Title = $"{figure.Title}: {name}" };

    private static Figure Difference(LineSnapshot line, LineImage image, Viewport view)
    {
        if (line.Image?.Model is not { Columns.IsEmpty: false } live)
            return new Figure("Difference") { Empty = LineAxes.NoModel(line) };
        Axis time = image.Model.Time;
        VelocityModel difference = new(time, image.Model.Columns.Changed(column => column with
        {
            AnomalyPercent =
                [.. column.Interval.Select((speed, i) => 100 * ((speed / live.Sample(at => at.Interval, column.Along, time[i])) - 1))],
        }));
        Figure figure = SectionPlots.Velocity(line with { Image = image with { Model = difference } }, view, "anomaly", inDepth: false);
        return figure with
        {
            Title = "Difference",
            Note = "interval velocity; red is slower than the live model",
            Colours = figure.Colours is { } colours ? colours with { Label = "Difference" } : null,
        };
    }
}
