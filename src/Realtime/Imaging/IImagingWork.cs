using Field.Realtime.Alerts;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>The cube, model and stack of a line or a patch, under one recipe and one set of bins.</summary>
internal interface IImagingWork
{
    /// <summary>Its frame may grow, within one generation.</summary>
    GatherLayout Layout { get; set; }

    bool HasModel { get; }

    bool HasSignal { get; }

    /// <summary>The cube lacks shots that it has been told of.</summary>
    bool IsBehind { get; }

    /// <summary>Some shots are to be read again when there is time.</summary>
    bool HasRestacking { get; }

    bool HasMovedOn(int shotsSince);

    void Add(CheckedShot shot, ShotFootprint footprint);

    void MarkStale(ShotFootprint footprint);

    void RestackOneShot();

    /// <summary>Null while the cube is empty.</summary>
    Background? FindBackground(CancellationToken cancel);

    /// <param name="isExact">Nothing of the old model may reach the new one, not even through its stack.</param>
    void Restart(Background background, bool isExact = false);

    /// <summary>Null while there is nothing to model. If cancelled, it can be called again.</summary>
    LineImage? Update(bool thorough, int revision, int newestId, IReadOnlyList<Finding> standing, CancellationToken cancel);

    /// <summary>The image as it stands, with no work.</summary>
    LineImage? Describe(int revision, int newestId, ImmutableArray<Finding> findings);

    /// <summary>Writes all that a checkpoint keeps of it. There must be a model.</summary>
    void Save(BinaryWriter writer);

    void Load(BinaryReader reader);
}
