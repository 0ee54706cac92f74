using System.Text.Json;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// Shots in; cube, velocity model and stack out. It chooses the recipe from the first shot, and reviews it each time the line
/// has doubled, so a wrong first guess costs one rebuild from the archive. One thread at a time may use it.
/// </summary>
/// <param name="pages">Takes what lies far from the spread. Without it the whole line stays in memory.</param>
internal sealed class Imager(ImagingSettings settings, IShotArchive archive, IPageStore? pages = null)
{
    /// <summary>With five, the dominant frequency of a line moved by a sixth from one choice of them to another.</summary>
    private const int SampleShots = 11;

    /// <summary>Until the line has this many shots, each review also starts the model afresh from the cube.</summary>
    private const int YoungLine = 64;

    /// <summary>
    /// After this many, a recipe that has shown reflections is kept: making it all again would stall the model for minutes.
    /// </summary>
    private const int GrownLine = 1024;

    private readonly ShotIndex shots = new(archive);
    private LineFrame? frame;
    private ImagingWork? work;
    private MigratedStack? migrated;
    private LineImage? image;
    private Guidance guidance = Guidance.None;
    private int newestId;
    private int sinceUpdate;
    private int nextReview = 1;

    /// <summary>Something has changed since the last update.</summary>
    public bool HasNews { get; private set; }

    /// <summary>A replay's schedule: once the spread has moved a tenth of the longest offset or so, or the line has doubled.</summary>
    public bool IsUpdateDue => sinceUpdate >= 6 && (work is null || IsReviewDue || work.HasMovedOn(sinceUpdate));

    /// <summary>False until an update on a quiet line has covered the newest change.</summary>
    public bool IsSettled { get; private set; } = true;

    /// <summary>Part of the stack was made with velocities that the model has since left behind.</summary>
    public bool HasRestacking => !HasNews && work is { HasRestacking: true };

    public ImagingSettings Settings => settings;

    public ShotIndex Shots => shots;

    public ImagingWork? Work => work;

    /// <summary>As of the last update.</summary>
    public LineImage? Image => image;

    /// <summary>What its state refers to and does not hold.</summary>
    public object[] Surroundings => pages is null ? [shots, settings] : [shots, settings, pages];

    /// <summary>Null on a patch, whose views are in its image.</summary>
    private ImagingWork? Line => work is { Frame.IsAreal: false } ? work : null;

    private string SettingsText => JsonSerializer.Serialize(settings, ImagingJson.Default.ImagingSettings);

    /// <summary>
    /// The shots that the recipe is chosen from: all of a young line, and then a number that grows only as the line doubles.
    /// </summary>
    private int Sampled => shots.Count <= YoungLine ? shots.Count : Math.Min(1 << int.Log2(shots.Count), GrownLine);

    private bool IsReviewDue => shots.Count >= nextReview && !(nextReview > GrownLine && work is { HasSignal: true });

    /// <summary>It keeps nothing of the shot's samples.</summary>
    public void Add(CheckedShot shot, LineFrame frame)
    {
        if (Note(shot.Id, shot.Record.Header, shot.Verdict, frame) is { } footprint)
            work?.Add(shot, footprint);
    }

    /// <summary>Adds a shot by its headers. Its samples are read from the archive if and when they are needed.</summary>
    public void Recall(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame)
    {
        if (Note(id, header, verdict, frame) is { } footprint)
            work?.MarkStale(footprint);
    }

    public void Remove(int id)
    {
        if (shots.Remove(id) is not { } footprint)
            return;
        work?.MarkStale(footprint);
        HasNews = true;
        IsSettled = false;
    }

    public void Steer(Guidance given)
    {
        guidance = given;
        if (work?.Steer(given) is not true)
            return;
        HasNews = true;
        IsSettled = false;
    }

    /// <summary>Brings model and stack up to date; null while there is nothing to model. If cancelled, it can be called again.</summary>
    /// <param name="lineIsQuiet">There is time for a longer search, to stack again what the model has left behind, and to migrate.</param>
    public LineImage? Update(bool lineIsQuiet, CancellationToken cancel)
    {
        if (!HasNews && (IsSettled || !lineIsQuiet))
            return image;

        // A cancelled update may leave the line half made, so it counts as news.
        HasNews = true;

        // The recipe is also reviewed in each pause, so that it does not depend on when the earlier reviews fell.
        if (frame is not null && (work is null || IsReviewDue || lineIsQuiet))
            ReviewRecipe(frame, isExact: lineIsQuiet, cancel);
        ImmutableArray<Finding> findings = work?.Update(lineIsQuiet, image?.Findings ?? [], cancel) ?? [];
        LineImage? made = work is null ? null : LiveImage.Of(work, (image?.Revision ?? 0) + 1, newestId, findings);
        if (migrated?.Work != Line)
            migrated = Line is null ? null : new MigratedStack(Line, pages);
        if (lineIsQuiet && made is not null)
            migrated?.Update(made, cancel);
        image = WithMigrated(made, lineIsQuiet);
        HasNews = false;
        IsSettled = lineIsQuiet;
        sinceUpdate = 0;
        return image;
    }

    /// <summary>Stacks one shot of that again, in a moment. The result shows with the next update.</summary>
    public void RestackOneShot()
    {
        if (HasRestacking)
            work!.RestackOneShot();
    }

    public SemblancePanel? Panel(double along) => Line is null ? null : CubeViews.Panel(Line, along);

    public SemblanceSlice? Slice(double time) => Line is null ? null : CubeViews.Slice(Line, time);

    public MidpointGather? Gather(double along) => Line is null ? null : CubeViews.Midpoint(Line, shots, along);

    /// <summary>What to save. It shares the work, so it must be written before anything changes. Null while there is no model.</summary>
    public ImagerState? State()
    {
        if (work?.Model is null || image is null)
            return null;
        work.Cube.Measure();
        return new(
            SettingsText, [.. shots.Footprints], work, image.Revision, image.NewestShotId, image.Findings, nextReview, IsSettled, migrated);
    }

    /// <summary>
    /// Goes on from a saved state once the line's shots have been recalled. What has changed since is caught up at the next update.
    /// </summary>
    /// <param name="saved">Read with this imager's <see cref="Surroundings"/>.</param>
    /// <returns>Its image; null where it was made with other settings or other bins, and nothing has changed.</returns>
    public LineImage? Resume(ImagerState saved)
    {
        if (frame is null || saved.Settings != SettingsText || !saved.Fits(frame))
            return null;
        work = saved.Work;
        work.Resume(frame);
        shots.Relay(frame);
        Array.ForEach(saved.Changes(shots.Footprints), work.MarkStale);
        migrated = saved.Migrated;
        image = WithMigrated(LiveImage.Of(work, saved.Revision, saved.NewestShotId, saved.Findings), saved.IsSettled);
        nextReview = saved.NextReview;
        HasNews = !work.Cube.Backlog.IsEmpty;
        IsSettled = saved.IsSettled && !HasNews;
        sinceUpdate = 0;
        Steer(guidance);
        return image;
    }

    private LineImage? WithMigrated(LineImage? made, bool isCurrent) =>
        made is null ? null : made with { Migrated = migrated?.Snapshot(isCurrent) };

    private ShotFootprint? Note(int id, ShotHeader header, ShotVerdict verdict, LineFrame next)
    {
        Remove(id);
        if (frame is not null && (next.Generation != frame.Generation || next.BinWidth != frame.BinWidth || next.IsAreal != frame.IsAreal))
            work = null;
        frame = next;
        work?.Frame = next;
        HasNews = true;
        IsSettled = false;
        newestId = Math.Max(newestId, id);
        sinceUpdate++;
        return shots.Add(id, header, verdict, next);
    }

    /// <summary>In all but the scan's range, which only has to be wide enough.</summary>
    private bool FollowsFrom(RecordSurvey survey, LineFrame line)
    {
        Recipe chosen = RecipeChooser.Choose(survey, settings, line.BinWidth, null, line.IsAreal);
        return work!.Recipe == chosen with { LogSlowness = work.Recipe.LogSlowness };
    }

    /// <summary>The scan's range follows from the background, and the background from a cube, so a review may take a few rounds.</summary>
    /// <param name="isExact">Make the cube again for any change of recipe, however small.</param>
    private void ReviewRecipe(LineFrame line, bool isExact, CancellationToken cancel)
    {
        if (work is null)
            shots.Relay(line);
        if (RecordSurvey.Of(shots.Sample(SampleShots, Sampled)) is not { } survey)
            return;
        work ??= NewWork(RecipeChooser.Choose(survey, settings, line.BinWidth, null, line.IsAreal));
        bool isYoung = shots.Count <= YoungLine;
        if (isExact && !isYoung && work.HasSignal && !IsReviewDue && FollowsFrom(survey, line))
            return;
        for (int round = 0; ; round++)
        {
            Background? background = work.FindBackground(cancel);
            Recipe better = RecipeChooser.Choose(survey, settings, line.BinWidth, background?.Range, line.IsAreal);
            if (round < 2 && (isExact && isYoung ? better != work.Recipe : MustChange(better)))
            {
                work = NewWork(better);
                continue;
            }
            if (background is not null && (work.Model is null || isYoung || !work.HasSignal))
                work.Restart(background, isExact);
            break;
        }
        nextReview = 2 * shots.Count;

        bool MustChange(Recipe better) => RecipeChooser.Differ(work.Recipe, better) || (isExact && !FollowsFrom(survey, line));

        ImagingWork NewWork(Recipe recipe)
        {
            shots.Relay(line);
            ImagingWork made = new(new GatherLayout(line, recipe), settings, shots, pages);
            made.Steer(guidance);
            foreach (ShotFootprint shot in shots.Footprints)
                made.MarkStale(shot);
            return made;
        }
    }
}
