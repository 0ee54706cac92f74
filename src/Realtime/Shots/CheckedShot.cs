using Field.Acquisition;

namespace Field.Realtime.Shots;

/// <summary>
/// A record with the positions and the verdict that hold for it now, operator's rejections included.
/// <paramref name="Id"/> counts the line's records in order of arrival; record numbers may repeat, it does not.
/// </summary>
internal sealed record CheckedShot(int Id, ShotRecord Record, ShotVerdict Verdict);

/// <summary>Gives back shots that have left memory. Any thread may call it.</summary>
internal interface IShotArchive
{
    /// <summary>Null where the shot can no longer be read.</summary>
    CheckedShot? Read(int id);

    /// <summary>A shot's placed headers and verdict, which may be far cheaper than reading its samples.</summary>
    (ShotHeader Header, ShotVerdict Verdict)? ReadHeaders(int id) => Read(id) is { } shot ? (shot.Record.Header, shot.Verdict) : null;
}
