// CodeMirror, set up for Python. The build leaves ../editor/index.js empty if it has no CodeMirror.
import * as parts from "../editor/index.js";

export const available = "view" in parts;

/** Return an editor with the text and the selection of a text area. */
export function codeMirror(area, { label, onChange, onRun }) {
  const { state, view, language, commands, python, highlight } = parts;
  const { tags } = highlight;
  const colours = language.HighlightStyle.define([
    { tag: [tags.keyword, tags.bool, tags.null], color: "var(--fd-keyword)" },
    { tag: tags.string, color: "var(--fd-string)" },
    { tag: tags.number, color: "var(--fd-number)" },
    { tag: tags.comment, color: "var(--pst-color-text-muted)", fontStyle: "italic" },
    { tag: tags.function(tags.definition(tags.variableName)), fontWeight: "600" },
  ]);
  const run = () => {
    onRun();
    return true;
  };
  const keys = [
    { key: "Shift-Enter", run },
    { key: "Mod-Enter", run },
    commands.indentWithTab,
    ...commands.defaultKeymap,
    ...commands.historyKeymap,
  ];
  const help = "Shift+Enter runs. To leave, press Esc and then Tab.";
  const extensions = [
    view.lineNumbers(),
    view.keymap.of(keys),
    view.EditorView.lineWrapping,
    view.EditorView.contentAttributes.of({ "aria-label": label, "aria-description": help }),
    view.EditorView.editorAttributes.of({ "data-help": help }),
    view.EditorView.updateListener.of((u) => u.docChanged && onChange(u.state.doc.toString())),
    commands.history(),
    language.indentUnit.of("    "),
    language.indentOnInput(),
    language.bracketMatching(),
    language.syntaxHighlighting(colours),
    python.python(),
  ];
  const selection = { anchor: area.selectionStart, head: area.selectionEnd };
  return new view.EditorView({
    state: state.EditorState.create({ doc: area.value, selection, extensions }),
  });
}
