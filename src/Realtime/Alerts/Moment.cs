namespace Field.Realtime.Alerts;

/// <summary>When something happens to an alert.</summary>
/// <param name="Shot">The number of arrivals so far.</param>
/// <param name="Ffid">The newest shot's record number.</param>
/// <param name="RunTime">How long the box has run on this job in all. Unlike the box's clock it never jumps, so timers use it.</param>
/// <param name="At">By the box's clock; null in a replay, so that replays repeat.</param>
internal readonly record struct Moment(int Shot, int? Ffid, TimeSpan RunTime, DateTime? At);

/// <summary>An alert as it now stands, without its history, and the entry that this change adds to the history, if any.</summary>
internal sealed record AlertChange(Alert Alert, AlertEvent? Event);
