using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// Keeps the cube and the stack in step with the statics. The table changes a little with every shot, so each supergather sums how far
/// its traces are from it, and is made again only when that would show.
/// </summary>
internal sealed class LineStatics(SemblanceCube cube, BruteStack stack, ShotIndex shots, ImagingSettings settings)
{
    /// <summary>The RMS phase error, in radians, that a supergather may have while the crew shoots, and after a pause.</summary>
    private const double Loose = 0.35, Tight = 0.06;

    /// <summary>Steps of the residual search in one pause. A second finds what the first one's blurred stack hid.</summary>
    private const int ResidualSteps = 2;

    /// <summary>A long line is searched in parts of so many half offsets, so that a shot which cuts a pause short loses little.</summary>
    private const int PartMargins = 16;

    private readonly StaticsKeeper keeper = Keeper(cube.Layout, settings);

    /// <summary>Each supergather's sum over its traces of the squared changes since they were added.</summary>
    private readonly Dictionary<int, double> errors = [];

    /// <summary>Supergathers with shots that the residual search has not seen.</summary>
    private readonly NumberSet unaligned = [];

    private Recipe Recipe => cube.Layout.Recipe;

    /// <summary>Call it before a new shot is conditioned.</summary>
    public void Register(CheckedShot shot)
    {
        keeper.Register(shot.Id, shot.Record.Header, shot.Verdict, cube.Layout.Frame);
        Publish();
    }

    public void Touch(ShotFootprint shot)
    {
        (int first, int last) = shot.Gathers(cube.Layout);
        keeper.Touch(shot.Id, cube.Layout.CentreOf(first), cube.Layout.CentreOf(last));
        unaligned.UnionWith(Enumerable.Range(first, last - first + 1));
    }

    /// <summary>Fits the first breaks again where shots have changed.</summary>
    public void Update(bool isThorough, CancellationToken cancel)
    {
        GatherLayout layout = cube.Layout;
        try
        {
            keeper.Update((from, to) => shots.IdsOver(layout.GatherAt(from), layout.GatherAt(to), layout), shots.Archive, layout.Frame,
                isThorough, Note, cancel);
        }
        finally
        {
            Publish();
        }
        MarkStale(isThorough ? Tight : Loose);
    }

    /// <summary>Seeks residual statics where there are new shots, and stacks again with them. The cube is left stale there.</summary>
    /// <returns>Whether any of it is.</returns>
    public bool Align(IReadOnlyDictionary<int, GatherAnalysis> analyses, CancellationToken cancel)
    {
        // A station's traces reach half an offset beyond any one of them.
        int margin = (int)Math.Ceiling(Recipe.MaxOffset / 2 / cube.Layout.Width);
        bool isWanted = settings.Statics.Residual && Recipe.Ground is { IsLand: true, Use: not StaticsSource.Supplied };
        while (isWanted && unaligned.Count > 0)
        {
            int[] part = unaligned.Lowest(PartMargins * margin);
            for (int step = 0; step < ResidualSteps; step++)
            {
                ResidualStatics residuals = new(Recipe.Time.Step, Recipe.Period, Recipe.MaxOffset);
                stack.Compare(part[0] - margin, part[^1] + margin, cube.Layout, residuals, cancel);
                foreach ((StationStatic station, StaticsChange change) in residuals.Shifts(keeper.Table).ToList())
                {
                    keeper.Set(station);
                    Note(change);
                }
                Publish();
                MarkStale(Tight);
                if (!stack.Stale.Any())
                    break;
                stack.Restack(cube.Layout, analyses, withDrifted: false, cancel);
            }
            unaligned.ExceptWith(part);
        }
        unaligned.Clear();
        return cube.Stale.Any();
    }

    public void Save(BinaryWriter writer)
    {
        keeper.Save(writer);
        unaligned.Save(writer);
        writer.Write(errors.Count);
        foreach ((int gather, double error) in errors)
        {
            writer.Write(gather);
            writer.Write(error);
        }
    }

    public void Load(BinaryReader reader)
    {
        keeper.Load(reader);
        unaligned.Load(reader);
        for (int count = reader.ReadInt32(); count > 0; count--)
            errors[reader.ReadInt32()] = reader.ReadDouble();
        Publish();
    }

    private static StaticsKeeper Keeper(GatherLayout layout, ImagingSettings settings) => new(
        layout.Statics, layout.Recipe.MaxOffset, layout.Recipe.Period, floats: settings.DatumM is null && layout.Recipe.Datum is not null,
        layout.Recipe.Ground.Use == StaticsSource.Supplied ? layout.Recipe.Datum : settings.Statics.FlatDatumM);

    private void Publish() => cube.Layout = cube.Layout with { Statics = keeper.Table };

    private void Note(StaticsChange change)
    {
        int first = cube.Layout.GatherAt(change.Reach.From), last = cube.Layout.GatherAt(change.Reach.To);
        for (int gather = first; gather <= last; gather++)
            errors[gather] =
                errors.GetValueOrDefault(gather) + (change.Seconds * change.Seconds * change.Reach.Traces / (last - first + 1));
    }

    private void MarkStale(double radians)
    {
        cube.Measure();
        double most = radians * Recipe.Period / Math.Tau;
        foreach ((int gather, double error) in errors.ToList())
        {
            int fold = cube.IsStale(gather) ? 0 : cube.Spectra.GetValueOrDefault(gather)?.Census.Fold ?? 0;
            // What is within the tolerance of a pause is let go, so that only the stretch about the crew is ever looked at.
            if (error > most * most * fold || radians == Tight)
                errors.Remove(gather);
            if (error <= most * most * fold)
                continue;
            cube.MarkStale(gather, gather);
            stack.MarkStale([gather]);
        }
    }
}
