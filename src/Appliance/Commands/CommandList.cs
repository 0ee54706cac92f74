using System.CommandLine;

namespace Field.Appliance.Commands;

/// <summary>
/// Every command, in the order of the help. A command is a static class with a <c>Create</c> method. Its action writes to
/// <c>parse.Out</c> and <c>parse.Log</c>, and refuses by throwing a <c>BadInputException</c> or a <c>UsageException</c>.
/// </summary>
internal static class CommandList
{
    public static Command[] Create() =>
    [
        DemoCommand.Create(),
        RunCommand.Create(),
        ReplayCommand.Create(),
        StatusCommand.Create(),
        HistoryCommand.Create(),
        ExportCommand.Create(),
        RefineCommand.Create(),
        SemblanceCommand.Create(),
        SimulateCommand.Create(),
        InspectCommand.Create(),
        SendCommand.Create(),
        DoctorCommand.Create(),
    ];
}
