using System.Text.Json.Serialization;
using Field.Display.Web.Replies;
using Field.Plots;
using Field.Realtime.Engine;

namespace Field.Display.Web.Routes;

/// <summary>Every body and every reply. A route that names another type stops the server from starting.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(EmptyBody))]
[JsonSerializable(typeof(LineBody))]
[JsonSerializable(typeof(TargetBody))]
[JsonSerializable(typeof(AcknowledgeBody))]
[JsonSerializable(typeof(ShelveBody))]
[JsonSerializable(typeof(NoteBody))]
[JsonSerializable(typeof(WaiveBody))]
[JsonSerializable(typeof(RejectBody))]
[JsonSerializable(typeof(ChooseBody))]
[JsonSerializable(typeof(RefineBody))]
[JsonSerializable(typeof(ClockBody))]
[JsonSerializable(typeof(CopyBody))]
[JsonSerializable(typeof(CorrectionRequest))]
[JsonSerializable(typeof(SetupChange))]
[JsonSerializable(typeof(JobReply))]
[JsonSerializable(typeof(AlertsReply))]
[JsonSerializable(typeof(CorrectionsReply))]
[JsonSerializable(typeof(RevisionReply))]
[JsonSerializable(typeof(LineReply))]
[JsonSerializable(typeof(FolderReply))]
[JsonSerializable(typeof(FileReply))]
[JsonSerializable(typeof(FilesReply))]
[JsonSerializable(typeof(DoneReply))]
[JsonSerializable(typeof(ErrorReply))]
[JsonSerializable(typeof(StateReport))]
[JsonSerializable(typeof(ShotReport))]
[JsonSerializable(typeof(ModelsReport))]
[JsonSerializable(typeof(ToDoReport))]
[JsonSerializable(typeof(ToDoReport.PhoneCode))]
[JsonSerializable(typeof(SetupReport))]
[JsonSerializable(typeof(BoardReport))]
[JsonSerializable(typeof(LinesReport))]
[JsonSerializable(typeof(CopyReport))]
[JsonSerializable(typeof(Figure))]
[JsonSerializable(typeof(TestFigures[]))]
internal sealed partial class RouteJson : JsonSerializerContext;
