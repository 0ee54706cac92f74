using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Imaging;
using Field.Realtime.Refinement.Revisions;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

/// <summary>A line as the screen, the lamps and the exports see it. Any thread may call it, and no call holds up a shot.</summary>
internal interface ILineView : IShotArchive
{
    LineSnapshot Snapshot { get; }

    /// <summary>By a clock that does not jump; null until a shot has arrived since start-up.</summary>
    TimeSpan? SinceLastShot { get; }

    /// <summary>Null where the line keeps no refined models.</summary>
    IRefinery? Refinery => null;

    /// <summary>Completes once the snapshot's revision differs from the one given.</summary>
    Task<LineSnapshot> NextSnapshotAsync(long revision, CancellationToken cancel);

    /// <summary>Null where the cube has nothing near that distance along the line; so too for the gather and the slice.</summary>
    Task<SemblancePanel?> PanelAsync(double along, CancellationToken cancel);

    Task<MidpointGather?> GatherAsync(double along, CancellationToken cancel);

    Task<SemblanceSlice?> SliceAsync(double time, CancellationToken cancel);

    /// <summary>At constant speeds about the model's at that time, or with no time in bands.</summary>
    Task<TrialPanels?> TrialsAsync(double along, double? time, CancellationToken cancel) => Task.FromResult<TrialPanels?>(null);

    /// <summary>Null where the imaging has no use for the shot.</summary>
    Task<CheckedShot?> ConditionedAsync(int id, CancellationToken cancel) => Task.FromResult<CheckedShot?>(null);

    /// <summary>Null until a recipe has been chosen.</summary>
    Task<IStackConditioner?> ConditionerAsync(CancellationToken cancel) => Task.FromResult<IStackConditioner?>(null);

    /// <summary>False for a shot that has no place, is set aside, or is known to have lost its samples.</summary>
    bool IsImaged(int id) => true;

    /// <summary>
    /// Completes once the action is safe on disk and in the snapshot; a <see cref="BadInputException"/> says why it was refused.
    /// </summary>
    Task ActAsync(OperatorAction action, CancellationToken cancel);
}
