using System.CommandLine;
using Field.Appliance.Settings;

namespace Field.Appliance.Commands;

/// <summary>It serves <c>scripts/list-settings</c>. It is left out of the help, since users have the page that it makes.</summary>
internal static class ListSettingsCommand
{
    public static Command Create()
    {
        Command command = new("list-settings", "Write the manual's list of all settings.") { Hidden = true };
        command.SetAction(parse => parse.Out.Write(SettingsList.Markdown()));
        return command;
    }
}
