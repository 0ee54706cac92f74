namespace Field.Realtime.Alerts;

/// <summary>Something that the observer did.</summary>
internal abstract record OperatorAction
{
    public const int LongestNote = 1000;

    public static readonly TimeSpan LongestShelving = TimeSpan.FromHours(24);

    /// <summary>With no id it acknowledges every alert, as the button does.</summary>
    /// <param name="NewsSeen">The latest <see cref="Alert.News"/> that the screen had shown. Later news is left as it is.</param>
    internal sealed record Acknowledge(int? AlertId, int? NewsSeen = null) : OperatorAction;

    /// <summary>A duration of zero takes the alert off the shelf.</summary>
    internal sealed record Shelve(int AlertId, TimeSpan Duration, int? NewsSeen = null) : OperatorAction;

    internal sealed record Note(int AlertId, string Text) : OperatorAction;

    internal sealed record NoteShot(int ShotId, string Text) : OperatorAction;

    /// <summary>With no note it puts the item back on the to-do list.</summary>
    internal sealed record Waive(string Key, string? Text) : OperatorAction;

    internal sealed record RejectShot(int ShotId, bool Rejected) : OperatorAction;

    internal sealed record RejectChannel(int ShotId, int Channel, bool Rejected) : OperatorAction;

    /// <summary>The refined model to export; null for the live one.</summary>
    internal sealed record ChooseModel(int? Number) : OperatorAction;
}
