using Field.Realtime.Engine;

namespace Field.Display;

/// <summary>
/// What a crew needs through a season beyond the line in hand. Its reports go to the page as JSON. A <c>BadInputException</c> says
/// why something was refused.
/// </summary>
internal interface IUpkeep
{
    SetupReport SetupReport();

    /// <summary>Checks, keeps and journals a change, with which the box then opens its line again.</summary>
    Task ChangeSetupAsync(SetupChange change);

    /// <summary>The files on sticks that may be a plan or velocities. A browser can choose among these and name no other.</summary>
    string[] StickFiles();

    BoardReport BoardReport();

    Task ShutDownAsync();

    Task SetClockAsync(DateTimeOffset now);

    Task<LinesReport> LinesReportAsync();

    /// <summary>Opens a finished line for <see cref="Opened"/>, in place of any other.</summary>
    Task OpenLineAsync(string name);

    ILineView? Opened(string name);

    /// <summary>Gives the folder that it wrote.</summary>
    Task<string> ExportLineAsync(string name, string target);

    Task<CopyReport> CopyLineAsync(string name, string target);

    /// <summary>Gives the file that it wrote.</summary>
    Task<string> SaveProductionAsync(string target);

    Task RemoveLineAsync(string name);
}

/// <param name="RawRecords">That the line took, of which the copy has <paramref name="CopiedRecords"/>.</param>
/// <param name="Account">The same in words, with those that it lacks.</param>
internal sealed record CopyReport(string Folder, int RawRecords, int CopiedRecords, string Account);

/// <summary>A part that is null stays as it is. One that is empty gives way to the settings file again.</summary>
/// <param name="Values">All of them as typed, by their keys in the settings file.</param>
/// <param name="Edits">Only those that change, with null to unset one. A screen sends these, since another may have set the rest.</param>
internal sealed record SetupChange(
    Dictionary<string, string>? Values = null, SetupFile[]? Plan = null, SetupFile[]? Velocities = null,
    Dictionary<string, string?>? Edits = null);

/// <summary>An upload, or with no content one of <see cref="IUpkeep.StickFiles"/>.</summary>
internal sealed record SetupFile(string Name, byte[]? Content = null);
